import { randomBytes } from 'node:crypto';
import type { NodeKeys } from '../../consensus/model/node-keys.js';
import { sign, verify } from '../../crypto/ecdsa.js';
import { keccak256 } from '../../crypto/hash.js';
import * as c from '../../encoding/codec.js';
import { fromHex, toHex, type Hash } from '../../encoding/hex.js';
import { RUN_ID_BYTES, type RunReport } from '../peers/greeting.js';
import { RUN_KEY, type VoteLogStore } from '../replica/ports.js';

type Claim = Omit<RunReport, 'signature'>;

/** No consensus statement starts with these bytes, so a report can never be used as evidence. */
const DOMAIN = new TextEncoder().encode('dexon run report');
const claimCodec = c.struct<Claim>({
  id: c.fixedHex(RUN_ID_BYTES),
  markMs: c.uint,
  isSigning: c.bool,
});
const storedCodec = c.struct({ markMs: c.uint, isWhole: c.bool });

/** This run's reports, and the vote log's record of how far the reports of its key have come. */
export class RunLog {
  /** Whether the vote log, when it was opened, held all that the key has signed, as far as it knew. */
  readonly wasWhole: boolean;
  /** The latest that is on disk. */
  report: RunReport;
  /** Another run's report above this mark is news. */
  #accountedMs: number;
  #highestMs: number;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly voteLog: VoteLogStore,
    private readonly keys: NodeKeys,
    private readonly genesisHash: Hash,
    isUnusedKey: boolean,
  ) {
    const entries = new Map(voteLog.stored);
    const record = entries.get(RUN_KEY);
    // The first release wrote votes, and no such record.
    const { markMs, isWhole } = record
      ? c.decode(storedCodec, record)
      : { markMs: 0, isWhole: entries.size > 0 || isUnusedKey };
    this.wasWhole = isWhole;
    this.#accountedMs = this.#highestMs = markMs;
    const id = toHex(randomBytes(RUN_ID_BYTES));
    this.report = this.#signed({ id, markMs: 0, isSigning: false });
  }

  /** Takes those of the reports that are genuine, and of runs that this vote log does not cover. */
  takeNews(reports: readonly RunReport[]): RunReport[] {
    const { publicKey } = this.keys.identity;
    const news = reports.filter((report) => {
      const isNew = report.id !== this.report.id && report.markMs > this.#accountedMs;
      return isNew && verify(this.#digestOf(report), report.signature, publicKey);
    });
    this.#accountedMs = Math.max(this.#accountedMs, ...news.map(({ markMs }) => markMs));
    this.#highestMs = Math.max(this.#highestMs, this.#accountedMs);
    return news;
  }

  /** Raises the mark, for a run that signs or means to. Gives the new report, once it is on disk. */
  advance(wallMs: number, isSigning: boolean): Promise<RunReport> {
    this.#highestMs = Math.max(this.#highestMs + 1, Math.floor(wallMs));
    return this.#save({ markMs: this.#highestMs, isSigning }, true);
  }

  /** Records that the vote log may lack something, so that a restart does not forget that too. */
  withdraw(): Promise<RunReport> {
    return this.#save({ markMs: this.report.markMs, isSigning: false }, false);
  }

  #save(change: Omit<Claim, 'id'>, isWhole: boolean): Promise<RunReport> {
    const value = c.encode(storedCodec, { markMs: this.#highestMs, isWhole });
    const saved = this.#saving.then(async () => {
      await this.voteLog.write([{ key: RUN_KEY, value }]);
      const markMs = Math.max(change.markMs, this.report.markMs);
      return (this.report = this.#signed({ ...change, markMs, id: this.report.id }));
    });
    this.#saving = saved;
    return saved;
  }

  #signed(claim: Claim): RunReport {
    return { ...claim, signature: sign(this.#digestOf(claim), this.keys.secretKey) };
  }

  #digestOf(claim: Claim): Uint8Array {
    return keccak256(DOMAIN, fromHex(this.genesisHash), c.encode(claimCodec, claim));
  }
}
