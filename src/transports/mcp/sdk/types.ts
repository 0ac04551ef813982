// The SDK's classes in our public types. Each package is optional, so its import may fail: the comments that
// excuse this are doc comments, which reach the declaration files.
/* eslint-disable @typescript-eslint/ban-ts-comment */

/** @ts-ignore */
type Server1 = import('@modelcontextprotocol/sdk/server/index.js').Server;
/** @ts-ignore */
type Client1 = import('@modelcontextprotocol/sdk/client/index.js').Client;
/** @ts-ignore */
type Server2 = import('@modelcontextprotocol/server').Server;
/** @ts-ignore */
type Client2 = import('@modelcontextprotocol/client').Client;

/** A type from a missing package has every key. */
type Installed<Type, Otherwise = never> = string extends keyof Type ? Otherwise : Type;

/** The `Server` of the SDK with this major version. Without one: of 1.x if that is installed, and else of 2.x. */
export type SdkServer<Major extends 1 | 2 | undefined = undefined> = Major extends 2
  ? Installed<Server2>
  : Installed<Server1, Major extends 1 ? never : Installed<Server2>>;

/** The `Client` of either SDK. */
export type SdkClient = Installed<Client1> | Installed<Client2>;
