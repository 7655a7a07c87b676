import { lookup } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { FormatError } from "../../errors";

const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

/** False for private, loopback, link-local and every other special address, also where IPv6 wraps an IPv4 one. */
export function isPublicAddress(address: string): boolean {
  if (!isIP(address) || !ipaddr.isValid(address)) return false;
  const parsed = ipaddr.parse(address);
  return parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(GLOBAL_IPV6));
}

export const allowsPrivateUrls = (): boolean => process.env.LAMELLA_ALLOW_PRIVATE_URLS === "1";

const refusal = (host: string): FormatError =>
  new FormatError(`${host} is not a public address. An admin can allow such URLs with LAMELLA_ALLOW_PRIVATE_URLS=1`);

/** A host that is written as an address is never looked up. */
export function checkWrittenAddress({ hostname }: URL): void {
  const address = hostname.replace(/^\[|\]$/g, "");
  if (isIP(address) && !isPublicAddress(address)) throw refusal(hostname);
}

/** The socket connects to the very addresses that were checked, so a name cannot change its meaning in between. */
export const publicLookup: LookupFunction = (host, options, done) =>
  lookup(host, { ...options, all: true }, (error, found) => {
    if (error) done(error, []);
    else if (!found.every(({ address }) => isPublicAddress(address))) done(refusal(host), []);
    else if (options.all) done(null, found);
    else done(null, found[0].address, found[0].family);
  });
