//! The events that start a run.

use serde::{Deserialize, Serialize};

macro_rules! events {
    ($($variant:ident = $name:literal,)*) => {
        /// What a case fires, and a step lists under `on`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Event { $($variant),* }

        impl Event {
            pub const NAMES: &[&str] = &[$($name),*];

            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

events! {
    Manual = "manual",
    PrOpened = "pr_opened",
    PrUpdated = "pr_updated",
    PrClosed = "pr_closed",
    IssueOpened = "issue_opened",
    IssueComment = "issue_comment",
    SlackMessage = "slack_message",
    Schedule = "schedule",
    WebhookReceived = "webhook_received",
    TelegramMessage = "telegram_message",
    EmailMessage = "email_message",
    WhatsappMessage = "whatsapp_message",
    TeamsMessage = "teams_message",
}

impl Event {
    pub fn is_pull_request(self) -> bool {
        matches!(self, Self::PrOpened | Self::PrUpdated | Self::PrClosed)
    }
}
