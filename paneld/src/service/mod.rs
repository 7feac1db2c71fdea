// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon's life: start-up, the watchdog, devices that come and go, and the exit.

mod registry;
mod task;

use crate::{
    access::Access,
    backlight::keys::Keys,
    bus::{throttle, Idle1},
    config::Config,
    hardware::{
        discovery::{Discovery, Event},
        simulated::SimulatedPanel,
    },
    limits::{schedule, sensors, Conditions},
    panel::shared::Shared,
    service::registry::Registry,
    wait::timers::Heartbeat,
    Options,
};
use anyhow::{bail, Context, Result};
use futures_lite::{future, StreamExt};
use paneld_interfaces::{ROOT, SERVICE};
use sd_notify::NotifyState;
use std::{env, path::PathBuf, sync::Arc, time::Duration};
use tokio::{
    signal::unix::{signal, SignalKind},
    sync::mpsc,
    task::JoinSet,
};
use zbus::{connection::Builder, fdo, Connection, MatchRule, MessageStream};

/// How often the hours are brought up to date, if there is no watchdog to share a wake-up with.
const HEARTBEAT: Duration = Duration::from_secs(3600);

pub async fn serve(options: &Options, config: Config) -> Result<()> {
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

    let conditions = Conditions::new(config);
    let shared = Arc::new(Shared {
        access: if options.session {
            Access::Open
        } else {
            Access::guarded().await?
        },
        conditions: conditions.clone(),
        state_dir: state_dir(options)?,
        // A simulated panel does not outlive the daemon.
        runtime_dir: options
            .simulate
            .is_none()
            .then(|| runtime_dir(options))
            .flatten(),
        bus: bus.clone(),
    });
    let mut watchers = watch_surroundings(&conditions, &conditions.config()).await?;
    bus.object_server()
        .at(ROOT, Idle1::new(shared.clone()))
        .await?;
    let mut panels = Registry::new(shared.clone());
    let (press, mut presses) = mpsc::channel(16);
    let mut keys = Keys::new(&conditions.config(), &conditions.idle, press.clone());
    let mut discovery = None;
    match &options.simulate {
        Some(panel) => {
            let panel =
                SimulatedPanel::new(panel, options.simulate_mode.as_deref(), &shared.state_dir)?;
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
            }
            _ = hangup.recv() => match reload(options, &conditions, &mut watchers).await {
                Ok(()) => {
                    keys = Keys::new(&conditions.config(), &conditions.idle, press.clone());
                    match take_existing(discovery.as_ref(), &mut panels, &mut keys).await {
                        Ok(()) => log::info!("the configuration is reloaded"),
                        Err(error) => break Err(error),
                    }
                }
                Err(error) => log::error!("the old configuration stays: {error:#}"),
            },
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

async fn reload(
    options: &Options,
    conditions: &Arc<Conditions>,
    watchers: &mut JoinSet<()>,
) -> Result<()> {
    let config = Config::load(options.config.as_deref())?;
    // Input may not have been listened to until now.
    if conditions.config().idle.is_none() {
        conditions.idle.touch();
    }
    *watchers = watch_surroundings(conditions, &config).await?;
    conditions.configure(config);
    Ok(())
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

fn path_in(variable: &str) -> Option<PathBuf> {
    let value = env::var_os(variable).filter(|it| !it.is_empty());
    value.map(PathBuf::from)
}

fn runtime_dir(options: &Options) -> Option<PathBuf> {
    let dir = match options.session {
        true => path_in("XDG_RUNTIME_DIR")?.join("paneld"),
        false => "/run/paneld".into(),
    };
    // If this fails, each panel says so of its file.
    let _ = std::fs::create_dir_all(&dir);
    Some(dir)
}

fn state_dir(options: &Options) -> Result<PathBuf> {
    let dir = match &options.state_dir {
        Some(dir) => dir.clone(),
        None if options.session => {
            let home =
                path_in("XDG_STATE_HOME").or_else(|| Some(path_in("HOME")?.join(".local/state")));
            home.context("HOME is not set; give --state-dir")?
                .join("paneld")
        }
        None => "/var/lib/paneld".into(),
    };
    // A disk that is full or read-only is no reason to leave the panel without its controls.
    if let Err(error) = std::fs::create_dir_all(&dir) {
        log::error!("cannot keep state in {}: {error}", dir.display());
    }
    Ok(dir)
}
