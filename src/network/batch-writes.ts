import type { ConnectionEncrypter, MessageStream, SecuredConnection } from '@libp2p/interface';

/**
 * Makes a connection encrypt and write once for each turn of the event loop. As they come, libp2p's
 * layers spend two system calls on every frame, and answer each with a window update that costs two
 * more; for messages as small as votes that is most of the work.
 */
export function batchWrites<Extension>(
  encrypter: ConnectionEncrypter<Extension>,
): ConnectionEncrypter<Extension> {
  for (const side of ['secureInbound', 'secureOutbound'] as const) {
    const secure = encrypter[side].bind(encrypter);
    encrypter[side] = async (socket, options): Promise<SecuredConnection<Extension>> => {
      const secured = await secure(socket, options);
      joinPieces(socket);
      deferWrites(secured.connection);
      return secured;
    };
  }
  return encrypter;
}

function joinPieces(stream: MessageStream): void {
  const send = stream.send.bind(stream);
  stream.send = (pieces) => send(pieces.subarray());
}

function deferWrites(stream: MessageStream): void {
  const send = stream.send.bind(stream);
  let waiting: Uint8Array[] = [];

  function flush(): void {
    const batch = Buffer.concat(waiting);
    waiting = [];
    try {
      send(batch);
    } catch (error) {
      stream.abort(error as Error);
    }
  }

  stream.send = (data) => {
    if (waiting.push(data.subarray()) === 1) setImmediate(flush);
    return !stream.writableNeedsDrain;
  };
}
