import { check } from '../config/json-file.js';
import { readConfig, withDefaults, writeConfig } from '../config/read-settings.js';
import { DEFAULT_SETTINGS, peerPortOf } from '../config/settings.js';
import { at } from '../util/at.js';
import { UserError } from '../util/user-error.js';
import { recordSchema, type DevnetFolder, type DevnetRecord } from './devnet-folder.js';
import { choosePeerPorts, freePorts, isInUse, LOOPBACK, portRange } from './ports.js';
import { DEFAULT_SHAPE, type Shape } from './shape.js';

export interface PrepareOptions extends Partial<Shape> {
  /** Validator 0's RPC port; the others follow it. 0 takes free ones. */
  readonly port?: number;
  /** Delete the stored network, if there is one, and make a new one. */
  readonly reset?: boolean;
}

export interface Prepared extends DevnetRecord {
  readonly isNew: boolean;
}

const SHAPE_FLAGS: Record<keyof Shape, string> = {
  validators: '--validators',
  chains: '--chains',
  groups: '--groups',
  epochSeconds: '--epoch-seconds',
  protocolVersion: '--protocol-version',
};

/**
 * Creates the network in a locked folder, or readies the one there. All that can be refused is
 * refused before anything is written. With `rpcHost`, the RPC ports must be free on it.
 */
export async function prepareDevnet(
  folder: DevnetFolder,
  options: PrepareOptions,
  rpcHost?: string,
): Promise<Prepared> {
  const stored = folder.read();
  const resumed = stored && !options.reset && folder.isComplete(stored) ? stored : undefined;
  const shape = chooseShape(options, resumed, folder.root);
  const given = options.port ?? stored?.port ?? DEFAULT_SETTINGS.rpcPort;
  const port = check(recordSchema.shape.port, given, '--port');
  const record = { ...shape, port: port === 0 ? await freePorts(shape.validators) : port };
  const rpcPorts = portRange(record.port, record.validators);
  if (rpcHost !== undefined) await checkFree(rpcPorts, rpcHost);

  if (resumed === undefined) {
    const { createDevnet } = await import('./create-devnet.js');
    const write = await createDevnet(folder, record);
    if (stored !== undefined) await folder.erase(stored);
    write(await choosePeerPorts(rpcPorts.map(peerPortOf), rpcPorts));
  } else {
    await movePorts(folder, resumed, rpcPorts);
    if (record.port !== resumed.port) folder.write(record);
  }
  return { ...record, isNew: resumed === undefined };
}

function chooseShape(given: Partial<Shape>, stored: Shape | undefined, root: string): Shape {
  const shape = { ...DEFAULT_SHAPE };
  for (const name of Object.keys(SHAPE_FLAGS) as (keyof Shape)[]) {
    const value = given[name] ?? stored?.[name] ?? shape[name];
    shape[name] = check(recordSchema.shape[name], value, SHAPE_FLAGS[name]);
    if (stored !== undefined && shape[name] !== stored[name]) {
      throw new UserError(
        `the devnet in ${root} was made with ${SHAPE_FLAGS[name]} ${stored[name]}, not ` +
          `${shape[name]}; leave the flag out, use another --datadir, or start over with --reset`,
      );
    }
  }
  if (shape.groups > shape.chains) {
    throw new UserError(`--groups ${shape.groups} is more than the ${shape.chains} chains`);
  }
  return shape;
}

async function checkFree(ports: readonly number[], host: string): Promise<void> {
  for (const port of ports) {
    if (!(await isInUse(port, host))) continue;
    const range =
      ports.length > 1 ? ` (the devnet needs ${ports.length} from ${at(ports, 0)})` : '';
    throw new UserError(
      `port ${port} is in use${range}; stop what uses it, or choose another --port`,
    );
  }
}

/** Peer ports stay while they can, so that nodes which joined the devnet find it again. */
async function movePorts(
  folder: DevnetFolder,
  stored: DevnetRecord,
  rpcPorts: readonly number[],
): Promise<void> {
  const nodes = folder.nodes(stored);
  const configs = nodes.map(readConfig);
  const before = configs.map((config) => withDefaults(config).peerPort);
  const preferred = rpcPorts[0] === stored.port ? before : rpcPorts.map(peerPortOf);
  const after = await choosePeerPorts(preferred, rpcPorts);
  const moved = (address: string): string => {
    const [, , host, , port] = address.split('/');
    const index = host === LOOPBACK ? before.indexOf(Number(port)) : -1;
    return index < 0 ? address : address.replace(/\/tcp\/\d+/, `/tcp/${at(after, index)}`);
  };
  configs.forEach((config, index) => {
    const ports = { rpcPort: at(rpcPorts, index), peerPort: at(after, index) };
    const updated = { ...config, ...ports, peers: config.peers?.map(moved) };
    if (JSON.stringify(updated) !== JSON.stringify(config)) writeConfig(at(nodes, index), updated);
  });
}
