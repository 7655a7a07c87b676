export const SERVICE_NAMES = ["web", "tracing-store", "data-store"] as const;

export type ServiceName = (typeof SERVICE_NAMES)[number];

export interface ServeOptions {
  readonly data: string;
  readonly port: number;
  readonly host: string;
  readonly demo: boolean;
  readonly only?: ServiceName | "worker";
}
