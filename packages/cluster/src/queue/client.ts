// An ioredis client for a server that is reached by a name: one that follows a failover, and tells a
// TLS proxy which server it wants.
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import type { AbstractConnector, Redis, RedisOptions } from "ioredis";

/**
 * What a master answers once it has become a replica. Before version 7, Redis puts the first in the
 * middle of a script's error.
 */
const DEMOTED = /(^|-)READONLY |^UNBLOCKED .*state changed|^MASTERDOWN /;
/** Asks ioredis to connect again, and then to repeat the command, which has changed nothing. */
const RECONNECT_AND_RESEND = 2;

/** Node sends no server name (SNI) unless it is given one. An address may not serve as one. */
function withServerName(options: RedisOptions): RedisOptions {
  const { host, path, sentinels } = options;
  // For a rediss: URL, ioredis has `true` here.
  const tls: ConnectionOptions = typeof options.tls === "object" ? options.tls : {};
  const name = tls.host ?? host;
  if (!options.tls || path || sentinels || !name || isIP(name)) return options;
  return { ...options, tls: { ...tls, servername: tls.servername ?? name } };
}

/**
 * After a failover, the name may lead to the old master for a while. A connection that only reads
 * would get no error there, and no news either, so none is used unless it has reached a master.
 */
function avoidReplicas(redis: Redis, onReplica: () => void): Redis {
  // ioredis shows each new connection's INFO to its connector, and tries again if that declines. Only
  // the connector for sentinels looks at the role, and no option makes the plain one do so.
  const { connector } = redis as unknown as { connector: AbstractConnector };
  const check = connector.check.bind(connector);
  connector.check = (info: Record<string, string>) => {
    if (info.slave_read_only !== "1") return check(info);
    onReplica();
    return false;
  };
  // BullMQ makes its blocking connections in this way.
  const duplicate = redis.duplicate.bind(redis) as (options?: RedisOptions) => Redis;
  return Object.assign(redis, {
    duplicate: (options?: RedisOptions) => avoidReplicas(duplicate(options), onReplica),
  });
}

/** Makes a client that has not connected yet. `onReplica` is called whenever it, or a duplicate, leaves a replica. */
export function createClient(
  Client: typeof Redis,
  url: string | undefined,
  given: RedisOptions,
  onReplica: () => void,
): Redis {
  const options = {
    ...given,
    lazyConnect: true,
    reconnectOnError: (error: Error) =>
      DEMOTED.test(error.message)
        ? RECONNECT_AND_RESEND
        : (given.reconnectOnError?.(error) ?? false),
  };
  // A client that never connects shows what ioredis makes of a URL and of a named TLS profile.
  const { options: parsed } = url === undefined ? new Client(options) : new Client(url, options);
  return avoidReplicas(new Client(withServerName(parsed)), onReplica);
}
