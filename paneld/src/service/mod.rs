// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon's life: start-up, the watchdog, devices that come and go, and the exit.

mod registry;
mod task;

use crate::{
    access::Access,
    backlight::keys::Keys,
    bus::{throttle, Config1, Idle1, Reload},
    config::{Config, Loaded, Source},
    hardware::{
        discovery::{Discovery, Event},
        simulated::SimulatedPanel,
    },
    limits::{schedule, sensors, Conditions},
    panel::shared::Shared,
    service::registry::Registry,
    store::Folders,
    wait::timers::Heartbeat,
    Options,
};
use anyhow::{bail, Context, Result};
use futures_lite::{future, StreamExt};
use paneld_interfaces::{ROOT, SERVICE};
use sd_notify::NotifyState;
use std::{sync::Arc, time::Duration};
use tokio::{
    signal::unix::{signal, SignalKind},
    sync::mpsc,
    task::{spawn_blocking, JoinSet},
};
use zbus::{connection::Builder, fdo, Connection, MatchRule, MessageStream};

/// How often the hours are brought up to date, if there is no watchdog to share a wake-up with.
const HEARTBEAT: Duration = Duration::from_secs(3600);

pub(crate) async fn serve(
    options: &Options,
    folders: Folders,
    source: Source,
    loaded: Loaded,
) -> Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = signal(SignalKind::hangup())?;
    let bus = connect(options.session).await?;
    // This also comes when the connection ends.
    let name_lost = MatchRule::builder()
        .interface("org.freedesktop.DBus")?
        .member("NameLost")?;
    let name_lost = name_lost.sender("org.freedesktop.DBus")?.build();
    let mut name_lost = MessageStream::for_match_rule(name_lost, &bus, None).await?;
    if fdo::DBusProxy::new(&bus)
        .await?
        .name_has_owner(SERVICE.try_into()?)
        .await?
    {
        bail!("{SERVICE} is on this bus already");
    }

    throttle::start(&bus).await?;

    folders.create();
    let conditions = Conditions::new(loaded.config);
    let shared = Arc::new(Shared {
        access: if options.session {
            Access::Open
        } else {
            Access::guarded().await?
        },
        conditions: conditions.clone(),
        source,
        folders,
        bus: bus.clone(),
    });
    let mut watchers = watch_surroundings(&conditions, &conditions.config()).await?;
    remember(&shared, loaded.text).await;
    let (ask_reload, mut reloads) = mpsc::channel(1);
    let server = bus.object_server();
    server.at(ROOT, Idle1::new(shared.clone())).await?;
    server.at(ROOT, Config1(shared.clone(), ask_reload)).await?;
    let mut panels = Registry::new(shared.clone());
    let (press, mut presses) = mpsc::channel(16);
    let mut keys = Keys::new(&conditions.config(), &conditions.idle, press.clone());
    let mut discovery = None;
    match &options.simulate {
        Some(panel) => {
            let panel = SimulatedPanel::new(
                panel,
                options.simulate_mode.as_deref(),
                &shared.folders.state,
            )?;
            panels.add("simulated".into(), Arc::new(panel)).await
        }
        None => discovery = Some(Discovery::start().context("cannot listen to udev")?),
    }
    take_existing(discovery.as_ref(), &mut panels, &mut keys).await?;

    let unqueued = fdo::RequestNameFlags::DoNotQueue.into();
    bus.request_name_with_flags(SERVICE, unqueued)
        .await
        .with_context(|| format!("cannot own {SERVICE}"))?;
    sd_notify::notify(&[NotifyState::Ready])?;

    let heartbeat =
        Heartbeat::new(sd_notify::watchdog_enabled().map_or(HEARTBEAT, |limit| limit / 2))?;
    let result = loop {
        let device_event = async {
            match &mut discovery {
                Some(discovery) => discovery.next().await,
                None => future::pending().await,
            }
        };
        let reload_request = async {
            tokio::select! {
                _ = hangup.recv() => None::<Reload>,
                Some(caller) = reloads.recv() => Some(caller),
            }
        };
        tokio::select! {
            event = device_event => match event {
                Ok(event) => handle(event, &mut panels, &mut keys).await,
                Err(error) => break Err(error).context("cannot listen to udev"),
            },
            Some(press) = presses.recv() => panels.press(press),
            Ok(()) = heartbeat.tick() => {
                // If this fails, systemd ends the daemon, which is what a watchdog is for.
                let _ = sd_notify::notify(&[NotifyState::Watchdog]);
                panels.heartbeat();
                if let Some(text) = shared.source.text_to_retry() {
                    remember(&shared, text).await;
                }
            }
            caller = reload_request => {
                let reloaded = reload(&shared, &mut watchers).await;
                shared.source.set_refusal(reloaded.as_ref().err());
                if reloaded.is_ok() {
                    keys = Keys::new(&conditions.config(), &conditions.idle, press.clone());
                    match take_existing(discovery.as_ref(), &mut panels, &mut keys).await {
                        Ok(()) => log::info!("the configuration is reloaded"),
                        Err(error) => break Err(error),
                    }
                }
                // The caller may have gone.
                let _ = caller.map(|it| it.send(reloaded));
            }
            _ = name_lost.next() => break Err(anyhow::anyhow!("the bus has gone")),
            _ = terminate.recv() => break Ok(()),
            _ = interrupt.recv() => break Ok(()),
        }
    };
    panels.stop().await;
    result
}

/// Starts what `config` asks to be watched. That ends when the tasks are dropped.
async fn watch_surroundings(conditions: &Arc<Conditions>, config: &Config) -> Result<JoinSet<()>> {
    let (mut tasks, surroundings, idle) =
        (JoinSet::new(), &conditions.surroundings, &conditions.idle);
    schedule::start(config, conditions.clone(), &mut tasks).context("cannot keep the schedule")?;
    sensors::start(config, surroundings, &mut tasks).await;
    match config.idle.clone() {
        Some(config) => drop(tasks.spawn(idle.clone().run(config))),
        None => _ = idle.touch(),
    }
    Ok(tasks)
}

async fn reload(shared: &Arc<Shared>, watchers: &mut JoinSet<()>) -> Result<()> {
    let (Loaded { config, text }, conditions) = (shared.source.load()?, &shared.conditions);
    // Input may not have been listened to until now.
    if conditions.config().idle.is_none() {
        conditions.idle.touch();
    }
    *watchers = watch_surroundings(conditions, &config).await?;
    conditions.configure(config);
    remember(shared, text).await;
    Ok(())
}

/// Flash can take long, and a fade must not stall.
async fn remember(shared: &Arc<Shared>, text: String) {
    let shared = shared.clone();
    // A failure to write is among the warnings.
    let _ = spawn_blocking(move || shared.source.remember(text)).await;
}

async fn take_existing(
    discovery: Option<&Discovery>,
    panels: &mut Registry,
    keys: &mut Keys,
) -> Result<()> {
    for event in discovery
        .map(Discovery::existing)
        .transpose()?
        .unwrap_or_default()
    {
        handle(event, panels, keys).await;
    }
    Ok(())
}

async fn handle(event: Event, panels: &mut Registry, keys: &mut Keys) {
    match event {
        Event::PanelAdded(device, hardware) => panels.add(device, hardware).await,
        Event::PanelRemoved(device) => panels.remove(&device).await,
        Event::InputAdded(node) => keys.listen(node),
    }
}

async fn connect(session: bool) -> Result<Connection> {
    let (name, builder) = match session {
        true => ("session", Builder::session()),
        false => ("system", Builder::system()),
    };
    let connected = async { builder?.serve_at(ROOT, fdo::ObjectManager)?.build().await }.await;
    connected.map_err(|error| anyhow::anyhow!("cannot reach the {name} bus: {error}"))
}
