//! Tones. A machine without sound simply stays silent.

use std::time::Duration;

use wasm_bindgen::JsValue;
use web_sys::AudioContext;

/// As a share of full scale.
const VOLUME: f32 = 0.2;

thread_local! {
    /// Made at the first tone, since browsers refuse sound before the user has done anything.
    static CONTEXT: Option<AudioContext> = AudioContext::new().ok();
}

/// Plays a tone, and returns at once.
pub fn beep(hertz: f32, length: Duration) {
    CONTEXT.with(|context| {
        if let Some(context) = context {
            let _ = play(context, hertz, length);
        }
    });
}

fn play(context: &AudioContext, hertz: f32, length: Duration) -> Result<(), JsValue> {
    let start = context.current_time();
    let end = start + length.as_secs_f64();

    let oscillator = context.create_oscillator()?;
    oscillator.frequency().set_value(hertz);
    // Fading out keeps the end from clicking.
    let fader = context.create_gain()?;
    fader.gain().set_value_at_time(VOLUME, start)?;
    fader.gain().linear_ramp_to_value_at_time(0.0, end)?;

    oscillator.connect_with_audio_node(&fader)?;
    fader.connect_with_audio_node(&context.destination())?;
    oscillator.start()?;
    oscillator.stop_with_when(end)
}
