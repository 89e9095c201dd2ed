import express, { type ErrorRequestHandler, type RequestHandler, type Response } from 'express';
import { CODE, RpcError } from '../protocol/errors.js';
import { MAX_REQUEST_BYTES } from '../protocol/limits.js';
import { isObject } from '../protocol/parser.js';
import { hostRefusal, isCorsOrigin, type AccessOptions } from './access.js';
import { errorText, type Dispatcher } from './dispatcher.js';

export interface HttpOptions extends AccessOptions {
  /** More routes on the same port, behind the same Host check. JSON-RPC is only `POST /`. */
  readonly routers?: readonly RequestHandler[];
  /** Told of each error that is the node's fault and not the client's. */
  readonly onFault: (error: unknown) => void;
}

/** Any page may post a form or plain text across origins; these types need our consent. */
const JSON_TYPES = ['application/json', 'application/json-rpc', 'application/jsonrequest'];

export function createHttpApp(dispatcher: Dispatcher, options: HttpOptions): express.Express {
  const app = express();
  app.disable('x-powered-by');
  app.use(guard(options));
  app.post('/', express.text({ type: JSON_TYPES, limit: MAX_REQUEST_BYTES }), jsonRpc(dispatcher));
  for (const router of options.routers ?? []) app.use(router);
  app.use((_request, response) => refuse(response, 404, 'not found: JSON-RPC is POST /'));
  app.use(explainErrors(options));
  return app;
}

function guard(options: AccessOptions): RequestHandler {
  return (request, response, next) => {
    const refusal = hostRefusal(request, options);
    if (refusal !== undefined) {
      refuse(response, 403, refusal);
      return;
    }
    const { origin } = request.headers;
    if (origin !== undefined && isCorsOrigin(origin, options)) {
      response.set({
        'Access-Control-Allow-Origin': origin,
        'Access-Control-Allow-Methods': 'GET, POST',
        'Access-Control-Allow-Headers': '*',
        'Access-Control-Max-Age': '600',
        Vary: 'Origin',
      });
    }
    if (request.method === 'OPTIONS') response.status(204).end();
    else next();
  };
}

function jsonRpc(dispatcher: Dispatcher): RequestHandler {
  return (request, response) => {
    const body: unknown = request.body;
    if (typeof body !== 'string') {
      refuse(response, 415, 'expected a body with Content-Type: application/json');
      return;
    }
    // A pipelined response that never got its turn on the connection has no close of its own.
    const { socket } = request;
    const closed = new Promise<void>((resolve) => {
      const finish = (): void => {
        socket.off('close', finish);
        resolve();
      };
      response.once('close', finish);
      socket.setMaxListeners(0).once('close', finish);
      if (socket.destroyed) finish();
    });
    void dispatcher.serve(body, undefined, (text) => {
      response.setHeader('Content-Type', 'application/json').end(text);
      return closed;
    });
  };
}

function explainErrors({ onFault }: HttpOptions): ErrorRequestHandler {
  return (error: unknown, _request, response, next) => {
    const status = isObject(error) && typeof error.status === 'number' ? error.status : 500;
    if (response.headersSent) next(error);
    else if (status === 413) refuse(response, 413, `request over ${MAX_REQUEST_BYTES} bytes`);
    else if (status < 500) refuse(response, status, 'the request cannot be read');
    else {
      onFault(error);
      refuse(response, 500, "internal error; the node's log has the details");
    }
  };
}

function refuse(response: Response, status: number, message: string): void {
  const error = new RpcError(status < 500 ? CODE.invalidRequest : CODE.internal, message);
  response.status(status).type('json').end(errorText('null', error));
}
