import { Router } from 'express';
import type { Metrics } from './metrics.js';
import { whyNotReady, type NodeStatus } from './status.js';

/** /health says that the process answers, /ready that its answers are current. */
export function monitoringRouter(status: () => NodeStatus, metrics: Metrics): Router {
  return Router()
    .get('/health', (_request, response) => {
      response.json({ healthy: true });
    })
    .get('/ready', (_request, response) => {
      const reason = whyNotReady(status());
      response.status(reason === undefined ? 200 : 503).json({ ready: !reason, reason });
    })
    .get('/metrics', async (_request, response) => {
      const { contentType, text } = await metrics.scrape();
      response.type(contentType).send(text);
    });
}
