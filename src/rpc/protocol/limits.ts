/** What one node lets its RPC clients ask of it. Where go-ethereum has a default, it is ours. */

const MIB = 1024 * 1024;

export const MAX_REQUEST_BYTES = 5 * MIB;
export const MAX_BATCH_CALLS = 1000;
/** Of one answer, and of the answers of one batch together. */
export const MAX_RESPONSE_BYTES = 25_000_000;
/** Requests being served and answers not yet written, over all clients. */
export const MAX_HELD_BYTES = 128 * MIB;
/** How long RPC work may hold the main thread before consensus gets its turn. */
export const TIME_SLICE_MS = 10;

export const MAX_CONNECTIONS = 1024;
/** For a client to send its whole request. */
export const REQUEST_TIMEOUT_MS = 30_000;
export const IDLE_TIMEOUT_MS = 120_000;

/** A WebSocket client that leaves more than this unread is cut off. */
export const MAX_UNREAD_BYTES = 32 * MIB;
export const PING_INTERVAL_MS = 30_000;
export const MAX_SUBSCRIPTIONS = 4096;
export const MAX_SOCKET_SUBSCRIPTIONS = 256;

export const MAX_FILTERS = 1024;
export const FILTER_TIMEOUT_MS = 5 * 60_000;
/** How far a filter or subscription may fall behind the pool before it misses transactions. */
export const RECENT_ADMISSIONS = 16_384;
/** Addresses in a log filter, and alternatives for one of its topics. */
export const MAX_FILTER_TERMS = 1000;
/** Of one search for logs, or one poll of a filter. The block that passes it is still finished. */
export const MAX_RESULTS = 10_000;

/** Reads of many blocks or of the whole pool, which run on the main thread in paced steps. */
export const MAX_RUNNING_SCANS = 4;
export const SCAN_TIMEOUT_MS = 5000;

/** For the line of scans, and for that of the query threads. A whole batch fits. */
export const MAX_WAITING = 2048;
export const MAX_WAIT_MS = 10_000;

export const MAX_QUERY_THREADS = 4;
/** After this long, a query no longer holds up those behind it. */
export const SLOW_QUERY_MS = 100;
export const SPARE_THREAD_IDLE_MS = 30_000;

export const MAX_CALL_GAS = 50_000_000n;
export const CALL_TIMEOUT_MS = 5000;
export const MAX_TRACE_TIMEOUT_MS = 30_000;
export const QUERY_HEAP_MIB = 512;
export const MAX_SIMULATED_BLOCKS = 256;

export const MAX_STORAGE_KEYS = 1024;
export const MAX_FEE_HISTORY_BLOCKS = 1024;
export const MAX_FEE_PERCENTILES = 100;

/** How long `eth_sendRawTransactionSync` waits if it is not told, and the longest it can be told. */
export const SEND_SYNC_TIMEOUT_MS = 20_000;
export const MAX_SEND_SYNC_TIMEOUT_MS = 60_000;
