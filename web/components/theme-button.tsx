import type { VNode } from 'preact';
import { recall, remember } from '../lib/remembered.js';
import { Icon } from './icon.js';

const root = document.documentElement;

export function applyTheme(): void {
  root.dataset.theme = recall('theme') ?? 'system';
}

/** Going back to the system's own theme follows the system again. */
function toggle(): void {
  const other = matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark';
  root.dataset.theme = root.dataset.theme === other ? 'system' : other;
  remember('theme', root.dataset.theme);
}

export function ThemeButton(): VNode {
  return (
    <button class="icon-button theme" aria-label="Switch between light and dark" onClick={toggle}>
      <Icon name="theme" />
    </button>
  );
}
