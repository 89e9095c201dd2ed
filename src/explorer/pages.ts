import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, { Router, type RequestHandler, type Response } from 'express';

/** Where the build puts web/. The path holds from both src/ and dist/. */
const BUILT = fileURLToPath(new URL('../../dist/web', import.meta.url));

/** All are one document, which draws the page that its path names. MetaMask links to /token too. */
const PAGES = [
  ...[
    '/',
    '/blocks',
    '/transactions',
    '/txs',
    '/validators',
    '/register',
    '/governance',
    '/wallet',
  ],
  ...['/block/:id', '/tx/:id', '/address/:id', '/token/:id', '/validator/:id'],
];

const SECURITY_HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    // Wallets announce their icons as data URLs.
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    // A page that asks for signatures must not lie hidden under another.
    "frame-ancestors 'none'",
  ].join('; '),
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
};

export function pagesRouter(): Router {
  return Router()
    .use((_request, response, next) => {
      response.set(SECURITY_HEADERS);
      next();
    })
    .use('/assets', express.static(join(BUILT, 'assets'), { immutable: true, maxAge: '1y' }))
    .get(PAGES, (_request, response) => sendDocument(response));
}

/** A person who mistypes a path gets a page that says so, and a program gets the RPC's error. */
export const missingPage: RequestHandler = ({ method, headers }, response, next) => {
  if (method === 'GET' && headers.accept?.includes('text/html')) sendDocument(response.status(404));
  else next();
};

function sendDocument(response: Response): void {
  response.set('Cache-Control', 'no-cache').sendFile('index.html', { root: BUILT });
}
