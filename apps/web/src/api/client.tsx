"use client";

import { SECRET_HEADER, SECRET_PARAMETER } from "@lamella/contracts";
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink, httpLink, splitLink, TRPCClientError } from "@trpc/client";
import type { inferRouterOutputs } from "@trpc/server";
import { createTRPCContext } from "@trpc/tanstack-react-query";
import { type ReactNode, useState } from "react";
import { secretQuery } from "./link-secret";
import type { AppRouter } from "./router";

export type ApiOutputs = inferRouterOutputs<AppRouter>;

/** Gives words to the failures that are not the API's own: no connection, a service that is down, a refused body. */
const link = {
  url: "/api/trpc",
  headers: () => ({ [SECRET_HEADER]: secretQuery()[SECRET_PARAMETER] }),
  async fetch(url: RequestInfo | URL, init?: RequestInit): Promise<Response> {
    const response = await fetch(url, init).catch((cause: unknown) => {
      throw init?.signal?.aborted ? cause : new Error("The server cannot be reached.", { cause });
    });
    if (response.ok) return response;
    const body: { message?: string } = await response
      .clone()
      .json()
      .catch(() => ({ message: `The server answered ${response.status}.` }));
    if (body.message) throw new Error(body.message);
    return response;
  },
};

/** Browsers finish requests after their page has gone only up to 64 KiB in all. */
const MAX_PARTING_LENGTH = 16_000;
const parting = httpLink({
  ...link,
  fetch: (url, init) => link.fetch(url, { ...init, keepalive: String(init?.body).length < MAX_PARTING_LENGTH }),
});

/** For calls outside React: `api.datasets.grant.query({ id })`. */
export const api = createTRPCClient<AppRouter>({
  links: [
    splitLink({
      condition: ({ input }) => input instanceof FormData,
      true: httpLink(link),
      false: splitLink({
        condition: ({ context }) => context.isParting === true,
        true: parting,
        false: httpBatchLink({ ...link, maxItems: 20 }),
      }),
    }),
  ],
});

const context = createTRPCContext<AppRouter>();

/** For components: `useQuery(useTRPC().datasets.list.queryOptions())`. */
export const useTRPC = context.useTRPC;

/** The server has said no, and would again. */
export const isRefusal = (error: unknown): boolean => error instanceof TRPCClientError && error.data?.httpStatus < 500;

const createQueryClient = (): QueryClient =>
  new QueryClient({
    defaultOptions: {
      // The server is often on this machine or network, so the browser's idea of being offline says nothing.
      queries: { networkMode: "always", retry: (failures, error) => failures < 2 && !isRefusal(error) },
      mutations: { networkMode: "always" },
    },
  });

export function ApiProvider({ children }: { children: ReactNode }): ReactNode {
  const [queryClient] = useState(createQueryClient);
  return (
    <QueryClientProvider client={queryClient}>
      <context.TRPCProvider trpcClient={api} queryClient={queryClient}>
        {children}
      </context.TRPCProvider>
    </QueryClientProvider>
  );
}
