// The two stages that Spark puts at the end of a formula's pipeline. They exist so that such models cross both ways.
import { arrayOf, batchFromRows, col, DuckConnection, sqlString, structOf } from '@kindling/engine';
import type { DataFrame, Field } from '@kindling/engine';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';

type NoParams = Record<never, never>;

/** Drops the columns that a formula used along the way. */
export class ColumnPruner extends Model<NoParams, readonly string[]> {
  static {
    defineStage(this, {
      sparkClass: 'feature.ColumnPruner',
      doc: "Drops a formula's working columns.",
      params: {},
      hidden: true,
    });
  }

  static override async restore(saved: StageReader): Promise<ColumnPruner> {
    return new ColumnPruner((await saved.row<{ columnsToPrune: string[] }>(['columnsToPrune'])).columnsToPrune);
  }

  override async write(out: StageWriter): Promise<void> {
    await out.rows([{ name: 'columnsToPrune', type: arrayOf('string') }], [{ columnsToPrune: this.data }]);
  }

  protected plan(df: DataFrame): DataFrame {
    return df.select(...df.columns.filter((name) => !this.data.includes(name)));
  }
}

/** In the slot names of `vectorCol`, each key is replaced by its value. */
interface Rewrites {
  readonly vectorCol: string;
  readonly prefixesToRewrite: readonly { readonly key: string; readonly value: string }[];
}

const REWRITE_FIELDS: Field[] = [
  { name: 'vectorCol', type: 'string' },
  { name: 'prefixesToRewrite', type: arrayOf(structOf(['key', 'value'].map((name) => ({ name, type: 'string' })))) },
];

/** Names slots after a formula's own columns, in place of its working ones. */
export class VectorAttributeRewriter extends Model<NoParams, Rewrites> {
  static {
    defineStage(this, {
      sparkClass: 'feature.VectorAttributeRewriter',
      doc: "Names slots after a formula's own columns.",
      params: {},
      hidden: true,
    });
  }

  static override async restore(saved: StageReader): Promise<VectorAttributeRewriter> {
    return new VectorAttributeRewriter(await saved.row<Rewrites>(['vectorCol', 'prefixesToRewrite']));
  }

  /** Spark wants a Parquet map, which is not one of our column types. */
  override async write(out: StageWriter): Promise<void> {
    const file = sqlString(await out.parquetPath());
    await DuckConnection.use({}, async (connection) => {
      await connection.createTable('rewrites', REWRITE_FIELDS, [batchFromRows(REWRITE_FIELDS, [this.data])]);
      const row = 'SELECT vectorCol, map_from_entries(prefixesToRewrite) AS prefixesToRewrite FROM rewrites';
      await connection.run(`COPY (${row}) TO ${file} (FORMAT parquet)`);
    });
  }

  protected plan(df: DataFrame): DataFrame {
    const { vectorCol, prefixesToRewrite } = this.data;
    const { metadata } = df.schema.field(vectorCol);
    if (!metadata?.slots) return df;
    const rewrite = (name: string): string =>
      prefixesToRewrite.reduce((current, { key, value }) => current.replaceAll(key, () => value), name);
    const slots = metadata.slots.map((slot) =>
      slot.name === undefined ? slot : { ...slot, name: rewrite(slot.name) },
    );
    return df.withColumn(vectorCol, col(vectorCol).alias(vectorCol, { ...metadata, slots }));
  }
}
