// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides who may do what.
//!
//! Root may do everything, and the `video` group may dim. For anyone else polkit decides, and where
//! there is no polkit the answer is no.

mod queue;

use anyhow::Result;
use futures_lite::StreamExt;
use nix::unistd::Group;
use paneld_common::lock;
use queue::Queue;
use std::{
    collections::HashMap,
    fs,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};
use tokio::time::timeout;
use zbus::{
    fdo,
    message::{Flags, Header},
    zvariant::Value,
    Connection, MatchRule, MessageStream,
};

const POLKIT: &str = "org.freedesktop.PolicyKit1";
const AUTHORITY: &str = "org.freedesktop.PolicyKit1.Authority";
const ALLOW_INTERACTION: u32 = 1;

/// D-Bus clients give up after this long.
const PATIENCE: Duration = Duration::from_secs(25);
/// A password must be typed.
const PATIENCE_WITH_PROMPT: Duration = Duration::from_secs(120);
/// How many connections are remembered.
const MOST_CALLERS: usize = 256;
/// A rule may go by the time of day, and polkit announces no change for that.
const MEMORY: Duration = Duration::from_secs(300);
/// A password lasts a connection this long, so that a calibration by eye asks once.
const PASSWORD_MEMORY: Duration = Duration::from_secs(1800);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Action {
    Dim,
    Service,
}

impl Action {
    fn id(self) -> &'static str {
        match self {
            Self::Dim => "org.paneld.dim",
            Self::Service => "org.paneld.service",
        }
    }
}

pub(crate) enum Access {
    /// The session bus has only one user.
    Open,
    Guarded(Arc<Guard>),
}

impl Access {
    /// Guards the system bus.
    pub(crate) async fn guarded() -> Result<Self> {
        let guard = Arc::new(Guard {
            // A connection of its own, so that an answer never queues behind a flood of calls.
            bus: Connection::system().await?,
            video_group: Group::from_name("video")
                .ok()
                .flatten()
                .map(|group| group.gid.as_raw()),
            callers: Mutex::default(),
            dimmers: Mutex::default(),
        });
        // polkit says when a session or a rule has changed, and its earlier answers no longer hold.
        let changed = MatchRule::builder()
            .sender(POLKIT)?
            .interface(AUTHORITY)?
            .member("Changed")?
            .build();
        let changes = MessageStream::for_match_rule(changed, &guard.bus, None).await?;
        // Nor do they outlive polkit itself.
        let bus = fdo::DBusProxy::new(&guard.bus).await?;
        let owners = bus
            .receive_name_owner_changed_with_args(&[(0, POLKIT)])
            .await?;
        let ends = owners.filter(|it| it.args().is_ok_and(|it| it.old_owner.is_some()));
        let mut changes = changes.map(|_| false).or(ends.map(|_| true));
        let forgetting = guard.clone();
        tokio::spawn(async move {
            while let Some(has_ended) = changes.next().await {
                lock(&forgetting.dimmers).clear();
                for caller in lock(&forgetting.callers).values() {
                    *lock(&caller.may_dim_until) = None;
                    lock(&caller.may_service_until).take_if(|_| has_ended);
                }
            }
        });
        Ok(Self::Guarded(guard))
    }

    /// The calls of one connection pass this in the order in which they came.
    pub(crate) async fn check(&self, call: Option<&Header<'_>>, action: Action) -> fdo::Result<()> {
        let Self::Guarded(guard) = self else {
            return Ok(());
        };
        let denied =
            |why: &str| fdo::Error::AccessDenied(format!("not allowed to {}: {why}", action.id()));
        let (call, sender) = call
            .zip(call.and_then(Header::sender))
            .ok_or_else(|| denied("no sender"))?;
        let caller = guard.caller(sender);
        let _turn = caller.queue.take_turn().await?;
        let allowed_until = match action {
            Action::Dim => &caller.may_dim_until,
            Action::Service => &caller.may_service_until,
        };
        if lock(allowed_until).is_some_and(is_ahead) {
            return Ok(());
        }
        // The first question allows no prompt, which tells a rule's yes from a password's.
        let interactive = call.primary().flags().contains(Flags::AllowInteractiveAuth);
        let mut verdict = timeout(PATIENCE, guard.ask(sender, action, false)).await;
        if interactive && matches!(verdict, Ok(Ok(Verdict::AfterAuthentication))) {
            verdict = timeout(PATIENCE_WITH_PROMPT, guard.ask(sender, action, true)).await;
        }
        match verdict.map_err(|_| denied("polkit did not answer"))? {
            Ok(Verdict::Until(time)) if action == Action::Dim => *lock(allowed_until) = Some(time),
            Ok(Verdict::ByPassword) if action == Action::Service => {
                *lock(allowed_until) = Some(Instant::now() + PASSWORD_MEMORY)
            }
            Ok(Verdict::Until(_) | Verdict::ByPassword) => {}
            Ok(Verdict::AfterAuthentication) if !interactive => {
                let message = format!("{} needs an administrator's authentication", action.id());
                return Err(fdo::Error::InteractiveAuthorizationRequired(message));
            }
            Ok(Verdict::AfterAuthentication) => {
                return Err(denied(
                    "it needs an administrator's password, and nothing can ask for it",
                ))
            }
            Ok(Verdict::Never) => return Err(denied("polkit says no")),
            Err(error) => return Err(denied(&format!("polkit cannot be asked: {error}"))),
        }
        Ok(())
    }
}

pub(crate) struct Guard {
    bus: Connection,
    video_group: Option<u32>,
    /// By unique name, which the bus never uses twice.
    callers: Mutex<HashMap<String, Arc<Caller>>>,
    /// Those whom polkit has let dim. Each run of `busctl` is a new connection, and polkit is slow.
    dimmers: Mutex<HashMap<Identity, Instant>>,
}

/// All that polkit's rules can tell processes apart by, short of the process itself.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    user: u32,
    groups: Vec<u32>,
    /// This names the session or the unit.
    control_group: String,
}

impl Identity {
    fn of(credentials: &fdo::ConnectionCredentials) -> Option<Self> {
        Some(Self {
            user: credentials.unix_user_id()?,
            groups: credentials.unix_group_ids()?.clone(),
            control_group: fs::read_to_string(format!(
                "/proc/{}/cgroup",
                credentials.process_id()?
            ))
            .ok()?,
        })
    }
}

enum Verdict {
    /// Or until polkit says that something has changed.
    Until(Instant),
    ByPassword,
    AfterAuthentication,
    Never,
}

impl Guard {
    fn caller(&self, sender: &str) -> Arc<Caller> {
        let mut callers = lock(&self.callers);
        if let Some(caller) = callers.get(sender) {
            return caller.clone();
        }
        if callers.len() >= MOST_CALLERS {
            callers.retain(|_, caller| Arc::strong_count(caller) > 1);
        }
        callers.entry(sender.into()).or_default().clone()
    }

    async fn ask(&self, sender: &str, action: Action, interactive: bool) -> zbus::Result<Verdict> {
        let bus = Some("org.freedesktop.DBus");
        let reply = self
            .bus
            .call_method(
                bus,
                "/org/freedesktop/DBus",
                bus,
                "GetConnectionCredentials",
                &sender,
            )
            .await?;
        let credentials: fdo::ConnectionCredentials = reply.body().deserialize()?;
        let groups = credentials.unix_group_ids().into_iter().flatten();
        let in_video = groups.copied().any(|group| Some(group) == self.video_group);
        let until = Instant::now() + MEMORY;
        if credentials.unix_user_id() == Some(0) || (action == Action::Dim && in_video) {
            return Ok(Verdict::Until(until));
        }

        let identity = Identity::of(&credentials).filter(|_| action == Action::Dim);
        let known = identity
            .as_ref()
            .and_then(|it| lock(&self.dimmers).get(it).copied());
        if let Some(until) = known.filter(|it| is_ahead(*it)) {
            return Ok(Verdict::Until(until));
        }

        let subject = (
            "system-bus-name",
            HashMap::from([("name", Value::from(sender))]),
        );
        let flags = if interactive { ALLOW_INTERACTION } else { 0 };
        let question = (
            subject,
            action.id(),
            HashMap::<&str, &str>::new(),
            flags,
            "",
        );
        let path = "/org/freedesktop/PolicyKit1/Authority";
        let reply = self
            .bus
            .call_method(
                Some(POLKIT),
                path,
                Some(AUTHORITY),
                "CheckAuthorization",
                &question,
            )
            .await?;
        let (authorised, challenge, details): (bool, bool, HashMap<String, String>) =
            reply.body().deserialize()?;
        // A password is not taken to speak for the whole session.
        let lasting = !interactive && !details.contains_key("polkit.temporary_authorization_id");
        if authorised && lasting {
            let mut dimmers = lock(&self.dimmers);
            if dimmers.len() >= MOST_CALLERS {
                dimmers.clear();
            }
            dimmers.extend(identity.map(|it| (it, until)));
        }
        Ok(match (authorised, challenge) {
            (true, _) if lasting => Verdict::Until(until),
            (true, _) => Verdict::ByPassword,
            (false, true) => Verdict::AfterAuthentication,
            (false, false) => Verdict::Never,
        })
    }
}

/// A connection.
#[derive(Default)]
struct Caller {
    queue: Queue,
    may_dim_until: Mutex<Option<Instant>>,
    may_service_until: Mutex<Option<Instant>>,
}

fn is_ahead(time: Instant) -> bool {
    Instant::now() < time
}
