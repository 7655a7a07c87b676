import type { Peer } from "@lamella/annotation";
import { Button, Group, Menu, Text, Tooltip, UnstyledButton } from "@mantine/core";
import { IconEye } from "@tabler/icons-react";
import type { CSSProperties, ReactNode } from "react";
import { useStore } from "../../viewer";
import { Banner } from "../banner";
import { type Company, peerColor, usePeers } from "./company";
import classes from "./presence.module.css";

const MOST_SHOWN = 3;

const initials = (name: string): string =>
  name
    .split(/\s+/)
    .slice(0, 2)
    .map((word) => [...word][0]?.toUpperCase())
    .join("");

/** Who else is here. A click follows them. */
export function People({ company }: { company: Company }): ReactNode {
  const [peers, following] = [usePeers(company), useStore(company.following)];
  if (peers.length === 0) return null;
  const nameOf = ({ user }: Peer): string => (user.id === company.session.userId ? "your other tab" : user.name);
  const toggle = ({ key }: Peer): void => company.following.set(key === following ? undefined : key);
  const rest = peers.slice(MOST_SHOWN);
  return (
    <Group role="group" aria-label="People here" gap={4} mx={6} wrap="nowrap">
      {peers.slice(0, MOST_SHOWN).map((peer) => (
        <Tooltip key={peer.key} label={`Follow ${nameOf(peer)}`} fz="xs">
          <UnstyledButton
            className={classes.avatar}
            style={{ "--peer-color": peerColor(peer) } as CSSProperties}
            aria-label={`Follow ${nameOf(peer)}`}
            aria-pressed={peer.key === following}
            onClick={() => toggle(peer)}
          >
            {initials(peer.user.name)}
          </UnstyledButton>
        </Tooltip>
      ))}
      {rest.length > 0 && (
        <Menu>
          <Menu.Target>
            <Button size="compact-xs" variant="default" aria-label={`${rest.length} more people`}>
              +{rest.length}
            </Button>
          </Menu.Target>
          <Menu.Dropdown mah={400} style={{ overflowY: "auto" }}>
            {rest.map((peer) => (
              <Menu.Item key={peer.key} fz="xs" onClick={() => toggle(peer)}>
                Follow {nameOf(peer)}
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
      )}
    </Group>
  );
}

export function FollowingBanner({ company }: { company: Company }): ReactNode {
  const key = useStore(company.following);
  const peer = usePeers(company).find((candidate) => candidate.key === key);
  return (
    peer && (
      <Banner label="Following" icon={IconEye}>
        <Text size="xs" flex={1} truncate>
          Following {peer.user.name}. Move the view to stop.
        </Text>
        <Button size="compact-xs" variant="default" onClick={() => company.following.set(undefined)}>
          Stop
        </Button>
      </Banner>
    )
  );
}
