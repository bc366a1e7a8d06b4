/** A setting in localStorage or sessionStorage. Where the browser blocks those, it lasts until the page is left. */
export function stored(storage, key) {
  let value = "";
  try {
    value = window[storage].getItem(key) ?? "";
  } catch {
    // blocked
  }
  return {
    get: () => value,
    set(next) {
      value = next;
      try {
        if (next) window[storage].setItem(key, next);
        else window[storage].removeItem(key);
      } catch {
        // blocked
      }
    },
  };
}
