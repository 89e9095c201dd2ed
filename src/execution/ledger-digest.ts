import { keccak256 } from '../crypto/hash.js';

/** A hash of the whole epoch ledger that costs little when few of its parts change. */
export class LedgerDigest {
  private readonly hashes = new Map<string, Uint8Array>();
  private sortedNames: readonly string[] = [];

  constructor(parts: ReadonlyMap<string, Uint8Array>) {
    this.update(parts);
  }

  get names(): readonly string[] {
    return this.sortedNames;
  }

  /** Takes what `ledgerChanges` gives. Returns whether a part was added or removed. */
  update(changes: ReadonlyMap<string, Uint8Array>): boolean {
    let isRenamed = false;
    for (const [name, part] of changes) {
      isRenamed ||= this.hashes.has(name) !== part.length > 0;
      if (part.length === 0) this.hashes.delete(name);
      else this.hashes.set(name, keccak256(keccak256(Buffer.from(name)), part));
    }
    if (isRenamed) this.sortedNames = [...this.hashes.keys()].sort();
    return isRenamed;
  }

  digest(): Uint8Array {
    return keccak256(
      Buffer.concat(this.sortedNames.flatMap((name) => this.hashes.get(name) ?? [])),
    );
  }
}
