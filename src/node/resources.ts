/** What a node has opened, to be closed in the opposite order, once. */
export class Resources {
  private readonly closers: (() => unknown)[] = [];
  private closing: Promise<void> | undefined;

  own<T extends { close(): unknown }>(resource: T): T {
    this.closers.push(() => resource.close());
    return resource;
  }

  /** Closes all, even if some fail, and then throws the first failure. */
  close(): Promise<void> {
    return (this.closing ??= this.closeAll());
  }

  private async closeAll(): Promise<void> {
    const failures: unknown[] = [];
    for (const close of this.closers.reverse()) {
      try {
        await close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
