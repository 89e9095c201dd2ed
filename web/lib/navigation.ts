import { useEffect } from 'preact/hooks';
import { Store } from './store.js';

export const path = new Store(location.pathname);

export function navigate(to: string): void {
  if (to !== path.value) history.pushState(null, '', to);
  path.set(location.pathname);
  scrollTo(0, 0);
}

/** Plain links stay plain, so that they can be copied or opened in a tab; a click stays in the page. */
export function followLinks(): void {
  addEventListener('popstate', () => path.set(location.pathname));
  addEventListener('click', (event) => {
    const { target, metaKey, ctrlKey, shiftKey, altKey } = event;
    if (metaKey || ctrlKey || shiftKey || altKey || !(target instanceof Element)) return;
    const to = target.closest('a:not([download])')?.getAttribute('href');
    if (!to?.startsWith('/')) return;
    event.preventDefault();
    navigate(to);
  });
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · DEXON explorer`;
  }, [title]);
}
