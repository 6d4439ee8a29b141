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
use leptos::{prelude::document, task::spawn_local};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use web_sys::{
    ReadableStreamDefaultReader, ReadableStreamReadResult, SerialOptions, SerialOutputSignals,
    SerialPort, WritableStreamDefaultWriter,
};

use super::{
    describe, error_name,
    time::{sleep, uptime, within},
};

/// The default of 255 bytes overflows in 22 ms.
const BUFFER: u32 = 1 << 18;
/// How long each step of closing may take. On a device that is gone, some never end.
const DRAIN: Duration = Duration::from_secs(1);
/// Keeps a line that reports error after error from taking all the time.
const PAUSE_AFTER_LINE_ERROR: Duration = Duration::from_millis(2);

/// Each read costs the browser about as much as decoding dozens of tags. So in a flood the port is
/// left alone for this long between reads, while its buffer fills.
const REST_IN_A_FLOOD: Duration = Duration::from_millis(12);
/// More bytes than this within that time are a flood. A line at 115200 baud never has one.
const FLOOD_BYTES: usize = 2048;
const FLOOD_TIME: Duration = Duration::from_millis(100);

/// What has arrived of late, and since the last request. A reader that waits for each request is
/// not held up.
#[derive(Clone, Copy, Default)]
struct Inflow {
    since: Duration,
    bytes: usize,
    was_flood: bool,
}

impl Inflow {
    fn with(self, bytes: usize, now: Duration) -> Self {
        if now < self.since + FLOOD_TIME {
            return Self {
                bytes: self.bytes + bytes,
                ..self
            };
        }
        Self {
            since: now,
            bytes,
            was_flood: self.bytes > FLOOD_BYTES && now < self.since + 2 * FLOOD_TIME,
        }
    }

    fn is_flood(self) -> bool {
        self.was_flood || self.bytes > FLOOD_BYTES
    }
}

/// The levels of the two control lines. `true` is high.
#[derive(Clone, Copy, PartialEq)]
pub struct Signals {
    pub dtr: bool,
    pub rts: bool,
}

/// A serial port in use. It is a handle: clones see the same port.
#[derive(Clone)]
pub struct SerialLine(Rc<Shared>);

struct Shared {
    port: SerialPort,
    /// `None` leaves them as opening the port sets them, which is both high.
    signals: Option<Signals>,
    reader: RefCell<Option<ReadableStreamDefaultReader>>,
    writer: RefCell<Option<WritableStreamDefaultWriter>>,
    /// What has been read from the port, and not yet taken by the core.
    arrived: RefCell<Vec<u8>>,
    inflow: Cell<Inflow>,
    /// Whether bytes may be waiting in the browser that the port has not been asked for.
    is_resting: Cell<bool>,
    line_error: Cell<Option<String>>,
    is_gone: Cell<bool>,
    /// Wakes the `read` that is waiting.
    waiting: Cell<Option<Waker>>,
}

impl SerialLine {
    /// The port is not opened yet.
    pub fn new(port: SerialPort, signals: Option<Signals>) -> Self {
        Self(Rc::new(Shared {
            port,
            signals,
            reader: RefCell::default(),
            writer: RefCell::default(),
            arrived: RefCell::default(),
            inflow: Cell::default(),
            is_resting: Cell::default(),
            line_error: Cell::default(),
            is_gone: Cell::default(),
            waiting: Cell::default(),
        }))
    }

    /// The browser's object for the port.
    pub fn port(&self) -> &SerialPort {
        &self.0.port
    }

    /// From now on, every call fails.
    pub fn abandon(&self) {
        self.0.is_gone.set(true);
        self.wake();
    }

    fn wake(&self) {
        if let Some(waker) = self.0.waiting.take() {
            waker.wake();
        }
    }

    /// Queues bytes at once. `None` if the port is not open.
    pub fn post(&self, bytes: &[u8]) -> Option<JsFuture> {
        // This is also called after a panic, which may have left the writer borrowed.
        let writer = self.0.writer.try_borrow().ok()?;
        self.0.inflow.take();
        let written = writer.as_ref()?.write_with_chunk(&Uint8Array::from(bytes));
        Some(written.into())
    }

    /// Lets the last bytes out first, since they may be a stop command. Each step is needed even if
    /// the device is gone.
    pub async fn close(&self) {
        let Some(writer) = self.0.writer.take() else {
            return;
        };
        let drained = within(DRAIN, JsFuture::from(writer.close())).await;
        if drained.is_none() {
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

    /// A read is never given up, because cancelling one discards data.
    async fn pump(self, mut reader: ReadableStreamDefaultReader) {
        loop {
            let outcome = JsFuture::from(reader.read()).await;
            let outcome = outcome.map(ReadableStreamReadResult::unchecked_from_js);
            let has_been_closed = self.0.reader.borrow().as_ref() != Some(&reader);
            if has_been_closed {
                return;
            }
            match outcome {
                Ok(result) if result.get_done() != Some(true) => {
                    let bytes: Uint8Array = result.get_value().unchecked_into();
                    self.0.arrived.borrow_mut().extend(bytes.to_vec());
                    self.0
                        .inflow
                        .update(|inflow| inflow.with(bytes.length() as usize, uptime()));
                }
                // Overrun, break, framing and parity errors end the stream, but not the port.
                Err(error) if error_name(&error) != "NetworkError" => {
                    self.0.line_error.set(Some(error_name(&error)));
                    reader.release_lock();
                    let Some(next) = self.take_reader() else {
                        return self.abandon();
                    };
                    reader = next;
                    sleep(PAUSE_AFTER_LINE_ERROR).await;
                }
                _ => return self.abandon(),
            }
            self.wake();
            // In a hidden tab, any rest would last a second.
            if self.0.inflow.get().is_flood() && !document().hidden() {
                self.0.is_resting.set(true);
                sleep(REST_IN_A_FLOOD).await;
                self.0.is_resting.set(false);
            }
        }
    }

    /// `None` if nothing arrives in this time.
    async fn arrival(&self, into: &mut Vec<u8>, time: Duration) -> Option<Result<(), PortError>> {
        let arrival = poll_fn(|context| {
            self.0.waiting.set(Some(context.waker().clone()));
            self.collect(into)
        });
        match time {
            // Even a timer of no length takes a second in a hidden tab.
            Duration::ZERO => arrival.now_or_never(),
            time => within(time, arrival).await,
        }
    }

    fn collect(&self, into: &mut Vec<u8>) -> Poll<Result<(), PortError>> {
        let arrived = &mut *self.0.arrived.borrow_mut();
        if !arrived.is_empty() {
            into.append(arrived);
            Poll::Ready(Ok(()))
        } else if self.0.is_gone.get() {
            Poll::Ready(Err(PortError::Gone))
        } else if let Some(name) = self.0.line_error.take() {
            Poll::Ready(Err(PortError::Line(name)))
        } else {
            Poll::Pending
        }
    }

    async fn set_signals(&self, signals: Signals) {
        // An ESP32 resets while RTS is high and DTR low, and one call would lower DTR first.
        let rts = SerialOutputSignals::new();
        rts.set_request_to_send(signals.rts);
        let dtr = SerialOutputSignals::new();
        dtr.set_data_terminal_ready(signals.dtr);
        for signal in [rts, dtr] {
            // Some ports have no such lines, and work all the same.
            let _ = JsFuture::from(self.0.port.set_signals_with_signals(&signal)).await;
        }
    }
}

#[async_trait(?Send)]
impl Port for SerialLine {
    fn now(&self) -> Duration {
        uptime()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let time = deadline.saturating_sub(uptime());
        let mut outcome = self.arrival(into, time).await;
        // A rest must not pass for a quiet line.
        while outcome.is_none() && !time.is_zero() && self.0.is_resting.get() {
            outcome = self.arrival(into, 2 * REST_IN_A_FLOOD).await;
        }
        outcome.unwrap_or(Ok(()))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        if self.0.is_gone.get() {
            return Err(PortError::Gone);
        }
        let written = self.post(bytes).ok_or(PortError::Gone)?.await;
        written.map(drop).map_err(|_| PortError::Gone)
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.close().await;
        self.0.arrived.borrow_mut().clear();
        if self.0.is_gone.get() {
            return Err(PortError::Gone);
        }
        let options = SerialOptions::new(baud);
        options.set_buffer_size(BUFFER);
        if let Err(error) = JsFuture::from(self.0.port.open(&options)).await {
            let reason = describe(&error);
            return Err(PortError::CannotOpen(reason.trim_end_matches('.').into()));
        }

        let writer = WritableStreamDefaultWriter::new(&self.0.port.writable());
        self.0.writer.replace(writer.ok());
        let reader = self.take_reader().ok_or(PortError::Gone)?;
        spawn_local(self.clone().pump(reader));
        if let Some(signals) = self.0.signals {
            self.set_signals(signals).await;
        }
        Ok(())
    }
}
