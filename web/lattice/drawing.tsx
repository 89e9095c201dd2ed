import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { DrawnDelivery, Live } from '../../src/explorer/api.js';
import { hueOf } from '../components/values.js';
import { grouped, plural, shortened } from '../lib/format.js';
import { keyOf, layOut, type Placed } from './layout.js';

const COLUMN_PX = 68;
const BLOCK_PX = 28;
const TOP_PX = 30;
/** Between the last lane and the compaction chain. */
const DROP_PX = 34;
const DELIVERY = { width: 56, height: 42 };
/** Room on the right for the blocks that wait. */
const WAITING_COLUMNS = 1.4;
const SLIDE_MS = 450;
/** A narrower frame gets the same drawing, scaled down. */
const MIN_WIDTH_PX = 420;

interface Grid {
  readonly x: (column: number) => number;
  readonly y: (chain: number) => number;
  readonly compactionY: number;
}

export function Drawing({ live, framePx }: { live: Live; framePx: number }): VNode {
  const width = Math.max(framePx, MIN_WIDTH_PX);
  const lanePx = live.lanes <= 4 ? 58 : 40;
  const newest = live.deliveries.at(-1)?.number ?? 0;
  const grid: Grid = {
    x: (column) => width - (WAITING_COLUMNS + newest - column) * COLUMN_PX,
    y: (chain) => TOP_PX + (chain + 0.5) * lanePx,
    compactionY: TOP_PX + live.lanes * lanePx + DROP_PX + DELIVERY.height / 2,
  };
  const height = grid.compactionY + DELIVERY.height / 2 + 10;
  const isInView = (column: number): boolean => grid.x(column) > -6 * COLUMN_PX;
  const placed = layOut(live).filter(
    ({ column, block }) => isInView(column) && block.chain < live.lanes,
  );
  const lanes = Array.from({ length: live.lanes }, (_, chain) => chain);

  return (
    <svg
      class="lattice"
      viewBox={`0 0 ${width} ${height}`}
      role="group"
      aria-label="The blocklattice"
    >
      {lanes.map((chain) => (
        <path class="lane" style={hueOf(chain)} d={`M0 ${grid.y(chain)}H${width}`} />
      ))}
      <path class="lane compaction" d={`M0 ${grid.compactionY}H${width}`} />
      <g ref={useSlide(newest)}>
        {live.deliveries
          .filter(({ number }) => isInView(number))
          .map((delivery) => (
            <Delivery
              key={delivery.number}
              {...{ delivery, grid }}
              isInSight={grid.x(delivery.number) > COLUMN_PX}
            />
          ))}
        {placed.map((each) => (
          <Edges key={`edges ${keyOfPlaced(each)}`} placed={each} grid={grid} />
        ))}
        {placed.map((each) => (
          <Block key={keyOfPlaced(each)} placed={each} grid={grid} />
        ))}
      </g>
      <rect class="gutter" x={-40} y={-40} width={118} height={height + 80} />
      {lanes.map((chain) => (
        <text class="label" style={hueOf(chain)} y={grid.y(chain)}>
          Chain {chain}
        </text>
      ))}
      <text class="label compaction" y={grid.compactionY}>
        Final
      </text>
    </svg>
  );
}

function keyOfPlaced({ block }: Placed): string {
  return keyOf(block.epoch, block.chain, block.height);
}

/** Everything is drawn where it ends up, and slides there from where it was. */
function useSlide(newest: number) {
  const group = useRef<SVGGElement>(null);
  const before = useRef(newest);
  useLayoutEffect(() => {
    const columns = Math.min(newest - before.current, 6);
    before.current = newest;
    if (columns <= 0 || matchMedia('(prefers-reduced-motion: reduce)').matches) return;
    group.current?.animate(
      { transform: [`translateX(${columns * COLUMN_PX}px)`, 'none'] },
      { duration: SLIDE_MS, easing: columns > 1 ? 'linear' : 'ease-out', composite: 'add' },
    );
  }, [newest]);
  return group;
}

function Delivery(props: { delivery: DrawnDelivery; grid: Grid; isInSight: boolean }): VNode {
  const { number, transactionCount, blocks } = props.delivery;
  const { x, compactionY } = props.grid;
  const { width, height } = DELIVERY;
  const label = `Block ${grouped(number)}, ${plural(transactionCount, 'transaction')}`;
  const opener = blocks.find((block) => block.chain === 0 && block.height === 0);
  return (
    <g
      transform={`translate(${x(number)})`}
      class={transactionCount ? 'delivery full' : 'delivery'}
    >
      <a href={`/block/${number}`} aria-label={label} tabindex={props.isInSight ? 0 : -1}>
        <title>{label}</title>
        <rect class="band" x={-21} y={TOP_PX} width={42} height={compactionY - TOP_PX} rx={12} />
        <path class="arrow" d={`M-4 ${compactionY - height / 2 - 18}l4 5 4-5`} />
        <rect class="box" x={-width / 2} y={compactionY - height / 2} {...DELIVERY} rx={9} />
        <text class="number" y={compactionY - 7}>
          {number < 100_000 ? number : `…${String(number).slice(-4)}`}
        </text>
        <text class="count" y={compactionY + 9}>
          {transactionCount} tx
        </text>
      </a>
      {opener && (
        <g class="epoch">
          <path d={`M${-COLUMN_PX / 2} 6V${compactionY - height}`} />
          <text x={8 - COLUMN_PX / 2} y={13}>
            Epoch {opener.epoch}
          </text>
        </g>
      )}
    </g>
  );
}

function Edges({ placed, grid: { x, y } }: { placed: Placed; grid: Grid }): VNode {
  const { block, column, acked, parent, isWaiting } = placed;
  const [fromX, fromY] = [x(column) - BLOCK_PX / 2, y(block.chain)];
  const curveTo = (target: Placed): string => {
    const [toX, toY] = [x(target.column) + BLOCK_PX / 2, y(target.block.chain)];
    const middle = (fromX + toX) / 2;
    return `M${fromX} ${fromY}C${middle} ${fromY} ${middle} ${toY} ${toX} ${toY}`;
  };
  return (
    <g class={isWaiting ? 'edges waiting' : 'edges'} style={hueOf(block.chain)}>
      <path class="acks" d={acked.map(curveTo).join('')} />
      {parent && <path class="parent" d={curveTo(parent)} />}
    </g>
  );
}

function Block({ placed, grid: { x, y } }: { placed: Placed; grid: Grid }): VNode {
  const { block, column, isWaiting } = placed;
  const { chain, height, entries, proposer } = block;
  const half = BLOCK_PX / 2;
  return (
    <a href={isWaiting ? undefined : `/block/${column}`} tabindex={-1} aria-hidden="true">
      <g
        class={`block${entries > 0 ? ' full' : ''}${isWaiting ? ' waiting' : ''}`}
        style={hueOf(chain)}
        transform={`translate(${x(column)} ${y(chain)})`}
      >
        <title>
          {`Chain ${chain}, height ${height}, led by ${shortened(proposer)}: ${plural(entries, 'entry', 'entries')}`}
        </title>
        <rect x={-half} y={-half} width={BLOCK_PX} height={BLOCK_PX} rx={8} />
        {entries > 0 && <text>{entries < 1000 ? entries : '1k'}</text>}
      </g>
    </a>
  );
}
