import {
  decodeMessage,
  encodeMessage,
  encodePayload,
  splitPayload,
  type Message,
} from '../../src/consensus/model/messages.js';

export function messagesIn(payload: Uint8Array): Message[] {
  return splitPayload(payload).map(decodeMessage);
}

export function payloadOf(messages: readonly Message[]): Uint8Array {
  return encodePayload(messages.map(encodeMessage));
}
