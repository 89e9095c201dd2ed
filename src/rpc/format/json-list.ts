import { responseTooLarge } from '../protocol/errors.js';
import { MAX_RESPONSE_BYTES } from '../protocol/limits.js';

/** The items of a long JSON array or object, refused as soon as they could not be sent. */
export class JsonList {
  readonly #items: string[] = [];
  #bytes = 0;

  get length(): number {
    return this.#items.length;
  }

  /** Whether a reader that can stop here should, as more might not fit. */
  get isHalfFull(): boolean {
    return this.#bytes > MAX_RESPONSE_BYTES / 2;
  }

  add(json: string): void {
    this.#bytes += json.length + 1;
    if (this.#bytes > MAX_RESPONSE_BYTES) throw responseTooLarge();
    this.#items.push(json);
  }

  /** The items with commas between them, and no brackets around. */
  join(): string {
    return this.#items.join(',');
  }
}
