import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { grouped } from '../lib/format.js';
import { useTitle } from '../lib/navigation.js';

interface Titled {
  readonly title: string;
  /** Beside the title, at the far end. */
  readonly aside?: ComponentChildren;
  readonly children?: ComponentChildren;
}

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

export function PageTitle({ title, aside, children }: Titled): VNode {
  useTitle(title);
  return (
    <div class="page-title">
      <h1>{title}</h1>
      {aside}
      {children && <p>{children}</p>}
    </div>
  );
}

export function Card({ title, aside, children }: Titled): VNode {
  return (
    <section class="card" aria-label={title}>
      <div class="card-title">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

/** One row of a `<dl class="facts">`. */
export function Fact({ name, children }: { name: string; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

export function Stat(props: { name: string; value: string; children?: ComponentChildren }): VNode {
  return (
    <section class="card stat" aria-label={props.name}>
      <h2>{props.name}</h2>
      <strong>{props.value}</strong>
      {props.children}
    </section>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

const ROWS_AT_ONCE = 25;

export type Column<T> = readonly [name: string, cell: (row: T) => ComponentChildren];

/** On a phone, each row becomes a list of named values. */
export function Table<T>(props: {
  columns: readonly Column<T>[];
  rows: readonly T[];
  rowsAtOnce?: number;
}): VNode {
  const { columns, rows, rowsAtOnce = ROWS_AT_ONCE } = props;
  const [shown, setShown] = useState(rowsAtOnce);
  return (
    <>
      <table>
        <thead>
          <tr>
            {columns.map(([name]) => (
              <th scope="col">{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, shown).map((row) => (
            <tr>
              {columns.map(([name, cell]) => (
                <td data-name={name}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <ShowMore left={rows.length - shown} onClick={() => setShown(4 * shown)} />
    </>
  );
}

export function ShowMore({ left, onClick }: { left: number; onClick: () => void }): VNode | null {
  if (left <= 0) return null;
  return (
    <button class="more" onClick={onClick}>
      Show more ({grouped(left)} left)
    </button>
  );
}
