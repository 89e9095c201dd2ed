import type { Connection, PeerId, Stream } from '@libp2p/interface';
import type { Address, Hash } from '../encoding/hex.js';
import type { Host } from './create-host.js';
import { addressOfPeer } from './peer-address.js';
import { protocolName } from './protocols.js';

/** One kind of request, on a libp2p protocol of its own, which older releases simply lack. */
export interface RequestProtocol {
  readonly name: string;
  readonly maxRequestBytes: number;
  readonly maxResponseBytes: number;
  /** For the whole exchange, on either side. */
  readonly timeoutMs: number;
  /** Requests in progress on one connection, in each direction. */
  readonly maxConcurrent: number;
}

/** If it throws, the peer's request fails. */
export type Responder = (from: Address, request: Uint8Array) => Uint8Array | Promise<Uint8Array>;

export interface Requester {
  serve(protocol: RequestProtocol, respond: Responder): Promise<void>;
  /** Asks a connected peer. It rejects only with a RequestError. */
  request(peer: Address, protocol: RequestProtocol, request: Uint8Array): Promise<Uint8Array>;
}

export class RequestError extends Error {
  override name = 'RequestError';

  /** `unsupported` means that the peer runs a release without this protocol. */
  constructor(
    readonly reason: 'unsupported' | 'failed',
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** Each request has a stream to itself. Each side writes its part, and then closes its half. */
export class Requests implements Requester {
  constructor(
    private readonly host: Host,
    private readonly genesisHash: Hash,
    private readonly idOf: (peer: Address) => PeerId | undefined,
  ) {}

  serve(protocol: RequestProtocol, respond: Responder): Promise<void> {
    async function handle(stream: Stream, { remotePeer }: Connection): Promise<void> {
      const from = addressOfPeer(remotePeer);
      if (from === undefined) throw new Error('the peer has no address');
      await within(protocol.timeoutMs, stream, async () => {
        stream.send(await respond(from, await readAll(stream, protocol.maxRequestBytes)));
        await stream.close();
      });
    }
    // libp2p resets the stream of a handler that throws.
    return this.host.handle(protocolName(this.genesisHash, protocol.name), handle, {
      maxInboundStreams: protocol.maxConcurrent,
      maxOutboundStreams: protocol.maxConcurrent,
    });
  }

  async request(
    peer: Address,
    protocol: RequestProtocol,
    request: Uint8Array,
  ): Promise<Uint8Array> {
    const deadlineMs = performance.now() + protocol.timeoutMs;
    try {
      const stream = await this.#open(peer, protocol);
      return await within(deadlineMs - performance.now(), stream, async () => {
        stream.send(request);
        const reading = readAll(stream, protocol.maxResponseBytes);
        return (await Promise.all([reading, stream.close()]))[0];
      });
    } catch (error) {
      const isUnsupported = (error as Error).name === 'UnsupportedProtocolError';
      throw new RequestError(isUnsupported ? 'unsupported' : 'failed', error);
    }
  }

  #open(peer: Address, { name, timeoutMs, maxConcurrent }: RequestProtocol): Promise<Stream> {
    const id = this.idOf(peer);
    const connection = id && this.host.getConnections(id)[0];
    if (!connection) throw new Error('the peer is not connected');
    return connection.newStream(protocolName(this.genesisHash, name), {
      signal: AbortSignal.timeout(timeoutMs),
      maxOutboundStreams: maxConcurrent,
    });
  }
}

/** Resets the stream if the work fails or takes too long. */
async function within<T>(limitMs: number, stream: Stream, work: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('the request timed out')), Math.max(0, limitMs));
  });
  try {
    return await Promise.race([work(), timeout]);
  } catch (error) {
    stream.abort(error as Error);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

async function readAll(stream: Stream, maxBytes: number): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of stream) {
    bytes += piece.byteLength;
    if (bytes > maxBytes) throw new Error(`the peer sent more than ${maxBytes} bytes`);
    pieces.push(piece.subarray());
  }
  return new Uint8Array(Buffer.concat(pieces));
}
