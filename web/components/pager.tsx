/** A list's place is in the URL, so that it can be shared and the back button works. */
import type { VNode } from 'preact';
import type { Cursor, Page } from '../history/lists.js';
import { hrefWith } from '../lib/navigation.js';
import { Icon } from './icon.js';

const DIRECTIONS = ['before', 'after'] as const;

/** The fields of a query that lead to the newest page. */
export const NEWEST = { before: undefined, after: undefined };

export function cursorIn(query: URLSearchParams): Cursor | undefined {
  for (const direction of DIRECTIONS) {
    const [, block, index = 0] =
      /^(\d{1,15})(?:-(\d{1,9}))?$/.exec(query.get(direction) ?? '') ?? [];
    if (block) return { direction, place: { block: Number(block), index: Number(index) } };
  }
  return undefined;
}

function hrefOf({ direction, place: { block, index } }: Cursor): string {
  return hrefWith({ ...NEWEST, [direction]: index === 0 ? String(block) : `${block}-${index}` });
}

export function CursorPager({
  page,
  query,
}: {
  page: Page<unknown>;
  query: URLSearchParams;
}): VNode {
  const { newer, older } = page;
  const oldest = { direction: 'after', place: { block: 0, index: 0 } } as const;
  // A link that leads past the end of a list still needs a way back.
  const isLost = page.rows.length === 0 && cursorIn(query) !== undefined;
  return (
    <Pager
      newest={newer || isLost ? hrefWith(NEWEST) : undefined}
      newer={newer && hrefOf(newer)}
      older={older && hrefOf(older)}
      oldest={older && hrefOf(oldest)}
    />
  );
}

export function Pager(
  links: Record<'newest' | 'newer' | 'older' | 'oldest', string | undefined>,
): VNode | null {
  if (Object.values(links).every((href) => href === undefined)) return null;
  function showTop({ currentTarget }: { currentTarget: Element }): void {
    const card = currentTarget.closest('.card');
    if (card && card.getBoundingClientRect().top < 0) card.scrollIntoView();
  }
  const link = (href: string | undefined, ...label: (string | VNode)[]): VNode => (
    <a class="button" href={href} aria-disabled={!href} onClick={href ? showTop : undefined}>
      {label}
    </a>
  );
  return (
    <nav class="pager" aria-label="Pages of the list">
      {link(links.newest, 'Newest')}
      {link(links.newer, <Icon name="left" />, 'Newer')}
      {link(links.older, 'Older', <Icon name="right" />)}
      {link(links.oldest, 'Oldest')}
    </nav>
  );
}
