/** What a page shows when it has nothing else to show. */
import type { ComponentChildren, VNode } from 'preact';
import { describeError } from '../lib/describe-error.js';
import { useTitle } from '../lib/navigation.js';
import { reloadAll, type Loading } from '../lib/use-load.js';

export function Skeleton(): VNode {
  return (
    <div class="skeleton" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

export function Failure({ error, retry }: { error: unknown; retry: () => void }): VNode {
  return (
    <div class="empty" role="alert">
      <b>This could not be loaded</b>
      <p>{describeError(error)}</p>
      <button onClick={retry}>Try again</button>
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

export function NotFound(props: { title: string; children?: ComponentChildren }): VNode {
  useTitle(props.title);
  return (
    <div class="card empty">
      <h1>{props.title}</h1>
      <p>{props.children}</p>
      <a href="/">Back to the lattice</a>
    </div>
  );
}

export function Loaded<T>(props: {
  from: Loading<T>;
  children: (value: T) => ComponentChildren;
}): VNode {
  const { value, error } = props.from;
  if (value !== undefined) return <>{props.children(value)}</>;
  return error === undefined ? <Skeleton /> : <Failure error={error} retry={reloadAll} />;
}
