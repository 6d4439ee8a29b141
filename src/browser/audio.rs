//! Tones. A machine without sound simply stays silent.

use std::cell::OnceCell;

use wasm_bindgen::JsValue;
use web_sys::AudioContext;

thread_local! {
    static CONTEXT: OnceCell<Option<AudioContext>> = const { OnceCell::new() };
}

pub fn beep(hertz: f32, seconds: f64) {
    let play = |context: &AudioContext| -> Result<(), JsValue> {
        let oscillator = context.create_oscillator()?;
        let volume = context.create_gain()?;
        let now = context.current_time();
        oscillator.frequency().set_value(hertz);
        // Fading out keeps the end from clicking.
        volume
            .gain()
            .set_value_at_time(0.2, now)?
            .linear_ramp_to_value_at_time(0.0, now + seconds)?;
        oscillator
            .connect_with_audio_node(&volume)?
            .connect_with_audio_node(&context.destination())?;
        oscillator.start()?;
        oscillator.stop_with_when(now + seconds)
    };
    CONTEXT.with(|context| {
        context
            .get_or_init(|| AudioContext::new().ok())
            .as_ref()
            .map(play)
    });
}
