import type { Write } from '../../src/consensus/host/outbox.js';
import type { Random } from './random.js';
import type { Scheduler } from './scheduler.js';

/** A vote log on a disk that takes time to sync. A crash may lose the write that was under way. */
export class Disk {
  private readonly synced = new Map<string, Uint8Array>();
  private unsynced: readonly Write[] = [];
  private crashes = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly random: Random,
    private readonly maxSyncMs: number,
  ) {}

  get stored() {
    return [...this.synced];
  }

  async write(writes: readonly Write[]): Promise<void> {
    const { crashes } = this;
    this.unsynced = writes;
    await this.scheduler.sleep(this.random.between(0, this.maxSyncMs));
    if (crashes === this.crashes) this.sync();
  }

  crash(): void {
    this.crashes++;
    if (this.random.chance(0.5)) this.sync();
    this.unsynced = [];
  }

  private sync(): void {
    for (const { key, value } of this.unsynced) {
      if (value) this.synced.set(key, value);
      else this.synced.delete(key);
    }
    this.unsynced = [];
  }
}
