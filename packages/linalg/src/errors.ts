/** The base of every error that Kindling raises. `code` is stable across releases; messages are not. */
export class KindlingError extends Error {
  readonly code: string;

  constructor(code: string, name: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.name = name;
  }
}

/** An argument, option or param is unknown, of the wrong type, or out of range. */
export class ParamError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_PARAM', 'ParamError', message, options);
  }
}

/** The values themselves cannot be used: a NaN feature, a label outside the classes, no rows. */
export class DataError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_DATA', 'DataError', message, options);
  }
}

/** The work does not fit in the memory allowed. */
export class MemoryError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('OUT_OF_MEMORY', 'MemoryError', message, options);
  }
}
