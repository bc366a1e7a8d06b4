/** Something loaded from the server. Only the latest load counts, so a slow answer never replaces a newer one. */
export class Resource {
  value; // stays while the next one loads
  error;
  loading = false;
  #key;
  #controller;
  #onSettled;

  constructor(onSettled) {
    this.#onSettled = onSettled;
  }

  /** Calls load with an AbortSignal, unless key is the one that was last wanted. */
  want(key, load) {
    if (key === this.#key) return;
    this.expire();
    const { signal } = (this.#controller = new AbortController());
    const settle = (value, error) => {
      if (signal.aborted) return;
      Object.assign(this, { value, error, loading: false });
      this.#onSettled();
    };
    this.#key = key;
    Object.assign(this, { loading: true, error: undefined });
    load(signal).then(settle, (error) => settle(undefined, error));
  }

  /** Makes the next want load again. */
  expire() {
    this.#controller?.abort();
    this.#key = undefined;
    this.loading = false;
  }

  clear() {
    this.expire();
    this.value = this.error = undefined;
  }

  /** The value, if it belongs to the latest key. */
  get fresh() {
    return this.loading ? undefined : this.value;
  }
}
