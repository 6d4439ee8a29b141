//! Web Serial as the core's `Port`.

use std::{
    cell::{Cell, RefCell},
    future::poll_fn,
    rc::Rc,
    task::{Poll, Waker},
    time::Duration,
};

use async_trait::async_trait;
use backscatter_core::link::{Port, PortError};
use futures::FutureExt;
use js_sys::Uint8Array;
use leptos::{prelude::window, task::spawn_local};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
pub use web_sys::SerialPort;
use web_sys::{
    ReadableStreamDefaultReader, ReadableStreamReadResult, SerialOptions, SerialOutputSignals,
    WritableStreamDefaultWriter,
};

use super::{
    describe, error_name,
    time::{sleep, uptime, within},
};

/// The default of 255 bytes overflows in 22 ms.
const BUFFER: u32 = 1 << 18;
const DRAIN: Duration = Duration::from_secs(1);

/// Why this page cannot reach a real reader, if it cannot.
pub fn obstacle() -> Option<&'static str> {
    match super::has(&window().navigator(), "serial") {
        true => None,
        false if window().is_secure_context() => Some(
            "This browser has no Web Serial, so it cannot reach a reader. Use Chrome or Edge on a computer.",
        ),
        false => Some(
            "Browsers offer Web Serial only to pages served over HTTPS or from localhost, and this one is neither.",
        ),
    }
}

/// Browsers give one and the same error for every reason why a port will not open.
pub fn why_ports_fail_here() -> &'static str {
    match window().navigator().user_agent().unwrap_or_default() {
        // Android calls itself Linux too.
        agent if agent.contains("Android") => {
            "Another app or tab may hold the port: close it. Otherwise, plug the reader in again. Only some Android devices offer their USB port to the browser."
        }
        agent if agent.contains("Linux") => {
            "Another program or tab may hold the port: close it. Otherwise, join the dialout group and log in again, or stop ModemManager and brltty, which seize USB adapters."
        }
        agent if agent.contains("Windows") => {
            "Another program or tab may hold the port, such as the vendor's demo: close it. Otherwise, install the adapter's driver (often CH340) again."
        }
        _ => {
            "Another program or tab may hold the port: close it. Otherwise, plug the reader in again."
        }
    }
}

pub async fn granted_ports() -> Vec<SerialPort> {
    JsFuture::from(window().navigator().serial().get_ports())
        .await
        .map(|ports| ports.iter().collect())
        .unwrap_or_default()
}

/// `None` if the user dismisses the chooser.
pub async fn choose_port() -> Result<Option<SerialPort>, String> {
    match JsFuture::from(window().navigator().serial().request_port()).await {
        Ok(port) => Ok(Some(port)),
        Err(error) if error_name(&error) == "NotFoundError" => Ok(None),
        Err(error) => Err(describe(&error)),
    }
}

/// `event` is `connect` or `disconnect`.
pub fn on_plug(event: &str, handle: impl Fn(SerialPort) + 'static) {
    if obstacle().is_none() {
        let listener = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
            event
                .target()
                .into_iter()
                .for_each(|port| handle(port.unchecked_into()))
        });
        let _ = window()
            .navigator()
            .serial()
            .add_event_listener_with_callback(event, listener.into_js_value().unchecked_ref());
    }
}

pub fn usb_id(port: &SerialPort) -> (Option<u16>, Option<u16>) {
    (
        port.get_info().get_usb_vendor_id(),
        port.get_info().get_usb_product_id(),
    )
}

/// A handle: clones see the same port.
#[derive(Clone)]
pub struct Line(Rc<Shared>);

struct Shared {
    port: SerialPort,
    /// DTR and RTS, where the user has chosen them.
    signals: Option<(bool, bool)>,
    reader: RefCell<Option<ReadableStreamDefaultReader>>,
    writer: RefCell<Option<WritableStreamDefaultWriter>>,
    arrived: RefCell<Vec<u8>>,
    line_error: Cell<Option<String>>,
    is_gone: Cell<bool>,
    waiting: Cell<Option<Waker>>,
}

impl Line {
    pub fn new(port: SerialPort, signals: Option<(bool, bool)>) -> Self {
        let (reader, writer, arrived, line_error, is_gone, waiting) = Default::default();
        Self(Rc::new(Shared {
            port,
            signals,
            reader,
            writer,
            arrived,
            line_error,
            is_gone,
            waiting,
        }))
    }

    pub fn port(&self) -> &SerialPort {
        &self.0.port
    }

    /// From now on, every call fails.
    pub fn abandon(&self) {
        self.0.is_gone.set(true);
        self.wake();
    }

    fn wake(&self) {
        self.0.waiting.take().into_iter().for_each(Waker::wake);
    }

    /// Queues bytes, and cannot say whether they went.
    pub fn post(&self, bytes: &[u8]) -> Option<JsFuture> {
        Some(
            self.0
                .writer
                .try_borrow()
                .ok()?
                .as_ref()?
                .write_with_chunk(&Uint8Array::from(bytes))
                .into(),
        )
    }

    /// Lets the last bytes out first: they may be a stop command. Each step is needed even if the device is gone.
    pub async fn close(&self) {
        let Some(writer) = self.0.writer.take() else {
            return;
        };
        if within(DRAIN, JsFuture::from(writer.close()))
            .await
            .is_none()
        {
            within(DRAIN, JsFuture::from(writer.abort())).await;
        }
        writer.release_lock();
        if let Some(reader) = self.0.reader.take() {
            within(DRAIN, JsFuture::from(reader.cancel())).await;
            reader.release_lock();
        }
        within(DRAIN, JsFuture::from(self.0.port.close())).await;
    }

    fn take_reader(&self) -> Option<ReadableStreamDefaultReader> {
        let reader = ReadableStreamDefaultReader::new(&self.0.port.readable()).ok()?;
        self.0.reader.replace(Some(reader.clone()));
        Some(reader)
    }

    /// One read is always pending, because cancelling one discards data.
    async fn pump(self, mut reader: ReadableStreamDefaultReader) {
        loop {
            let outcome = JsFuture::from(reader.read())
                .await
                .map(JsCast::unchecked_into::<ReadableStreamReadResult>);
            if self.0.reader.borrow().as_ref() != Some(&reader) {
                return;
            }
            match outcome {
                Ok(result) if result.get_done() != Some(true) => {
                    self.0
                        .arrived
                        .borrow_mut()
                        .extend(result.get_value().unchecked_into::<Uint8Array>().to_vec());
                }
                // Overrun, break, framing and parity errors end the stream, but not the port.
                Err(error) if error_name(&error) != "NetworkError" => {
                    self.0.line_error.set(Some(error_name(&error)));
                    reader.release_lock();
                    let Some(next) = self.take_reader() else {
                        return self.abandon();
                    };
                    reader = next;
                    sleep(Duration::from_millis(2)).await;
                }
                _ => return self.abandon(),
            }
            self.wake();
        }
    }

    fn collect(&self, into: &mut Vec<u8>) -> Poll<Result<(), PortError>> {
        let arrived = &mut *self.0.arrived.borrow_mut();
        if !arrived.is_empty() {
            into.append(arrived);
            Poll::Ready(Ok(()))
        } else if self.0.is_gone.get() {
            Poll::Ready(Err(PortError::Gone))
        } else {
            self.0.line_error.take().map_or(Poll::Pending, |name| {
                Poll::Ready(Err(PortError::Line(name)))
            })
        }
    }
}

#[async_trait(?Send)]
impl Port for Line {
    fn now(&self) -> Duration {
        uptime()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let arrival = poll_fn(|context| {
            self.0.waiting.set(Some(context.waker().clone()));
            self.collect(into)
        });
        match deadline.saturating_sub(uptime()) {
            // Even a timer of no length takes a second in a hidden tab.
            Duration::ZERO => arrival.now_or_never(),
            time => within(time, arrival).await,
        }
        .unwrap_or(Ok(()))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        let queued = if self.0.is_gone.get() {
            None
        } else {
            self.post(bytes)
        };
        queued
            .ok_or(PortError::Gone)?
            .await
            .map(drop)
            .map_err(|_| PortError::Gone)
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.close().await;
        self.0.arrived.borrow_mut().clear();
        if self.0.is_gone.get() {
            return Err(PortError::Gone);
        }
        let options = SerialOptions::new(baud);
        options.set_buffer_size(BUFFER);
        JsFuture::from(self.0.port.open(&options))
            .await
            .map_err(|error| {
                PortError::CannotOpen(describe(&error).trim_end_matches('.').into())
            })?;
        self.0
            .writer
            .replace(WritableStreamDefaultWriter::new(&self.0.port.writable()).ok());
        spawn_local(
            self.clone()
                .pump(self.take_reader().ok_or(PortError::Gone)?),
        );
        if let Some((dtr, rts)) = self.0.signals {
            // An ESP32 resets while RTS is high and DTR low, and one call would lower DTR first.
            let [first, second] = [SerialOutputSignals::new(), SerialOutputSignals::new()];
            first.set_request_to_send(rts);
            second.set_data_terminal_ready(dtr);
            for signals in [first, second] {
                // Some ports have no such lines, and work all the same.
                let _ = JsFuture::from(self.0.port.set_signals_with_signals(&signals)).await;
            }
        }
        Ok(())
    }
}
