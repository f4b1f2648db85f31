import * as z from 'zod';
import type { JsonSchema, ParamSpec, StageDefinition } from '@kindling/core';
import { EVALUATOR, JOB, STAGE } from './job-shape.js';
import { jobClasses } from './job-stages.js';

const VARIABLE = { $ref: '#/definitions/variable' };

function paramSchema({ type, constraint, doc, default: fallback }: ParamSpec): JsonSchema {
  const isPlain = ['string', 'boolean'].includes(typeof fallback) || Number.isFinite(fallback);
  return {
    description: doc,
    ...(isPlain && { default: fallback }),
    anyOf: [{ ...type.schema, ...constraint?.schema }, VARIABLE],
  };
}

/** A class's name alone, or a mapping from its name to its params. */
function classesSchema(definitions: readonly StageDefinition[]): JsonSchema {
  const entries = definitions.map(({ name, doc, params }) => {
    const properties = Object.fromEntries(
      Object.entries(params).flatMap(([key, spec]) => (spec.type.schema ? [[key, paramSchema(spec)]] : [])),
    );
    return [name, { description: doc, type: ['object', 'null'], properties, additionalProperties: false }];
  });
  const mapping = {
    type: 'object',
    minProperties: 1,
    maxProperties: 1,
    properties: Object.fromEntries(entries),
    additionalProperties: false,
  };
  return { anyOf: [{ enum: definitions.map(({ name }) => name) }, mapping] };
}

/** The JSON Schema of job files, from their keys and the params that each stage declares. */
export function jobSchema(): JsonSchema {
  const schema = z.toJSONSchema(JOB, {
    target: 'draft-7',
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema === (STAGE as unknown)) Object.assign(jsonSchema, classesSchema(jobClasses('stage')));
      if (zodSchema === (EVALUATOR as unknown)) Object.assign(jsonSchema, classesSchema(jobClasses('evaluator')));
    },
  });
  return {
    ...schema,
    title: 'Kindling job',
    definitions: { variable: { type: 'string', pattern: '^\\$\\{\\w+\\}$' } },
  };
}
