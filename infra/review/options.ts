import { Token } from "cdktf";
import { z } from "zod";
import { CHANNEL_NAME, channelKey, emailAddress, withinChannelLimit } from "../../src/config/alerts.ts";
import { rule, section } from "../../src/config/fields.ts";
import { suggest } from "../../src/config/problems.ts";
import { ALERT_NAMES, type AlertName } from "./alerts.ts";

/** With `emails` or `channels`, the alert goes to those in place of `alertEmails` and `notificationChannels`. */
export interface AlertOptions {
  /**
   * Off, it opens no incident, for teams either.
   * @default true
   */
  readonly enabled?: boolean;
  readonly emails?: readonly string[];
  /** As in `notificationChannels`. */
  readonly channels?: readonly string[];
}

export interface ReviewOptions {
  /**
   * Addresses that alerts are mailed to.
   * @default []
   */
  readonly alertEmails?: readonly string[];
  /**
   * Existing channels that alerts go to, as `projects/PROJECT/notificationChannels/ID` or references.
   * @default []
   */
  readonly notificationChannels?: readonly string[];
  /**
   * Turns single alerts off, or sends them elsewhere.
   * @default {}
   */
  readonly alerts?: { readonly [Name in AlertName]?: AlertOptions };
  /**
   * Channels by a key of your choice, which a policy's `alerts.channels` can give, as a YAML file holds no references.
   * @default {}
   */
  readonly teamChannels?: Readonly<Record<string, string>>;
  /**
   * Also charts each cluster's target, minimum and maximum. Google bills these metrics, as docs/statement.md estimates.
   * @default false
   */
  readonly perClusterCharts?: boolean;
}

const channelName = z
  .string()
  .refine(
    (channel) => Token.isUnresolved(channel) || CHANNEL_NAME.test(channel),
    "must be a channel's name, such as projects/analytics-prod/notificationChannels/123",
  );

const alertSchema = section({
  enabled: z.boolean().optional(),
  emails: z.array(emailAddress).optional(),
  channels: z.array(channelName).optional(),
}).check(rule(["emails", "channels"], withinChannelLimit));

const alertsSchema = z.record(z.string(), alertSchema.optional()).check(
  rule([], (alerts, report) => {
    for (const name of Object.keys(alerts)) {
      if (!ALERT_NAMES.some((known) => known === name)) report(`unknown alert; ${suggest(name, ALERT_NAMES)}`, [name]);
    }
  }),
);

export const optionsSchema = section({
  alertEmails: z.array(emailAddress).default([]),
  notificationChannels: z.array(channelName).default([]),
  alerts: alertsSchema.default({}),
  teamChannels: z.record(channelKey, channelName).default({}),
  perClusterCharts: z.boolean().default(false),
}).check(
  rule(["alertEmails", "notificationChannels"], ({ alertEmails, notificationChannels }, report) =>
    withinChannelLimit({ emails: alertEmails, channels: notificationChannels }, report),
  ),
);
