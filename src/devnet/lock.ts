import { Level } from 'level';

/**
 * Takes the lock of the LevelDB at `path`, and gives the function that frees it, or undefined if
 * another has it. Unlike a pid file, this lock cannot outlive its holder.
 */
export async function tryLock(path: string): Promise<(() => Promise<void>) | undefined> {
  const level = new Level(path);
  try {
    await level.open();
  } catch (error) {
    const { cause } = error as { cause?: { code?: string } };
    if (cause?.code === 'LEVEL_LOCKED') return undefined;
    throw error;
  }
  return () => level.close();
}
