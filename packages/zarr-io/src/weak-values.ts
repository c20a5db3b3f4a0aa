/** Keeps one value for each name, for as long as something else uses that value. */
export class WeakValues<Value extends object> {
  readonly #values = new Map<string, WeakRef<Value>>();
  readonly #collected = new FinalizationRegistry<string>((name) => {
    if (this.find(name) === undefined) this.#values.delete(name);
  });

  find(name: string): Value | undefined {
    return this.#values.get(name)?.deref();
  }

  get(name: string, create: () => Value): Value {
    const known = this.find(name);
    if (known !== undefined) return known;
    const value = create();
    this.#values.set(name, new WeakRef(value));
    this.#collected.register(value, name);
    return value;
  }
}
