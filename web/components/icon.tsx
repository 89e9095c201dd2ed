import type { VNode } from 'preact';

const PATHS = {
  check: 'M3 8.5l3.2 3.2L13 4.5',
  cross: 'M4 4l8 8M12 4l-8 8',
  copy: 'M5.5 5.5h8v8h-8zM2.5 10.5v-8h8',
  left: 'M10 3L5 8l5 5',
  right: 'M6 3l5 5-5 5',
  theme: 'M8 2a6 6 0 100 12A6 6 0 008 2zv12M10 3v10M12 4v8',
};

export function Icon({ name }: { name: keyof typeof PATHS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
