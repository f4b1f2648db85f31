/** A family of SIMD kernels, compiled on first use. `Kernels` lists its functions. */
export class KernelModule<Kernels> {
  readonly #base64: string;
  #compiled: WebAssembly.Module | undefined;

  constructor(base64: string) {
    this.#base64 = base64;
  }

  /** Binds the kernels to one memory. */
  instantiate(memory: WebAssembly.Memory): Kernels {
    this.#compiled ??= new WebAssembly.Module(Buffer.from(this.#base64, 'base64'));
    return new WebAssembly.Instance(this.#compiled, { env: { memory } }).exports as Kernels;
  }
}
