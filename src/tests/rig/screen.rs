//! A view in the document, and what a user does to it. Controls are found by their names.

use std::any::Any;

use leptos::{mount::mount_to, prelude::*};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, Event, EventInit, File, HtmlElement, HtmlLabelElement, HtmlOptionElement};

use super::{PATIENCE, browser, eventually};
use crate::browser::{files, time::within};

const STYLE: &str = concat!(
    include_str!("../../../style/base.css"),
    include_str!("../../../style/frame.css"),
    include_str!("../../../style/parts.css"),
    include_str!("../../../style/pages.css"),
    include_str!("../../../style/inventory.css"),
);

/// It leaves the document when it is dropped. Each action waits for its control to be there.
pub struct Screen {
    root: HtmlElement,
    /// Dropping it unmounts the view.
    _mounted: Box<dyn Any>,
}

/// A file that the page has handed to the user.
pub struct Download {
    pub name: String,
    pub text: String,
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.root.remove();
    }
}

fn descendants(parent: &Element, selector: &str) -> Vec<HtmlElement> {
    let nodes = parent.query_selector_all(selector).unwrap();
    let nodes = js_sys::Array::from(&nodes);
    nodes.iter().map(JsCast::unchecked_into).collect()
}

fn name_of(element: &Element) -> String {
    let label = element.get_attribute("aria-label");
    let name = label.or_else(|| element.text_content());
    name.unwrap_or_default().trim().into()
}

fn announce(element: &Element, event: &str) {
    let options = EventInit::new();
    options.set_bubbles(true);
    let event = Event::new_with_event_init_dict(event, &options).unwrap();
    element.dispatch_event(&event).unwrap();
}

/// What a field holds, or else the element's text.
fn contents(element: &Element) -> String {
    let value = js_sys::Reflect::get(element, &"value".into()).unwrap();
    let text = value.as_string().or_else(|| element.text_content());
    text.unwrap_or_default()
}

impl Screen {
    /// Mounts a view, with the site's style sheets.
    pub fn new<V: IntoView + 'static>(view: impl FnOnce() -> V + 'static) -> Self {
        let root: HtmlElement = document().create_element("div").unwrap().unchecked_into();
        let style = document().create_element("style").unwrap();
        style.set_text_content(Some(STYLE));
        root.append_child(&style).unwrap();
        document().body().unwrap().append_child(&root).unwrap();
        let mounted = mount_to(root.clone(), view);
        Self {
            root,
            _mounted: Box::new(mounted),
        }
    }

    /// The text that is in sight now.
    pub fn text(&self) -> String {
        self.root.inner_text()
    }

    /// The elements that match a selector now.
    pub fn all(&self, selector: &str) -> Vec<HtmlElement> {
        descendants(&self.root, selector)
    }

    /// The text of each element that matches a selector now.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let text = |element: &HtmlElement| element.text_content().unwrap_or_default();
        self.all(selector).iter().map(text).collect()
    }

    async fn wait_for<T>(&self, wanted: &str, probe: impl FnMut() -> Option<T>) -> T {
        let found = eventually(probe).await;
        found.unwrap_or_else(|| panic!("there is no {wanted} in:\n{}", self.text()))
    }

    /// The first element that matches a selector.
    pub async fn find(&self, selector: &str) -> HtmlElement {
        let first = || self.all(selector).into_iter().next();
        self.wait_for(selector, first).await
    }

    /// While a dialog is open, nothing behind it can be reached.
    fn reachable(&self, selector: &str, name: &str) -> Option<HtmlElement> {
        let dialog = self.all("dialog[open]").pop();
        let candidates = descendants(dialog.as_ref().unwrap_or(&self.root), selector);
        candidates.into_iter().find(|one| name_of(one) == name)
    }

    fn labelled_now(&self, name: &str) -> Option<HtmlElement> {
        match self.reachable("label", name) {
            Some(label) => label.unchecked_into::<HtmlLabelElement>().control(),
            None => self.reachable("[aria-label]", name),
        }
    }

    /// The control, output or group with this label.
    pub async fn labelled(&self, name: &str) -> HtmlElement {
        let wanted = format!("label “{name}”");
        self.wait_for(&wanted, || self.labelled_now(name)).await
    }

    /// The button with this name, whether or not it can be pressed.
    pub async fn button(&self, name: &str) -> HtmlElement {
        let wanted = format!("button “{name}”");
        self.wait_for(&wanted, || self.reachable("button", name))
            .await
    }

    /// Whether the button with this name is disabled now.
    pub async fn is_disabled(&self, name: &str) -> bool {
        self.button(name).await.has_attribute("aria-disabled")
    }

    async fn click(&self, selector: &str, name: &str) {
        let wanted = format!("{selector} “{name}”");
        let element = self
            .wait_for(&wanted, || self.reachable(selector, name))
            .await;
        element.click();
    }

    /// Presses a button as soon as it is enabled.
    pub async fn press(&self, name: &str) {
        self.click("button:not([aria-disabled])", name).await;
    }

    /// Follows a link.
    pub async fn follow(&self, name: &str) {
        self.click("a", name).await;
    }

    /// Opens the folded part that has this summary.
    pub async fn unfold(&self, summary: &str) {
        self.click("summary", summary).await;
    }

    /// Clicks a check box.
    pub async fn tick(&self, name: &str) {
        self.labelled(name).await.click();
    }

    /// Types over what a field holds.
    pub async fn fill(&self, name: &str, text: &str) {
        let field = self.labelled(name).await;
        js_sys::Reflect::set(&field, &"value".into(), &text.into()).unwrap();
        announce(&field, "input");
    }

    /// Picks from a drop-down list.
    pub async fn choose(&self, name: &str, choice: &str) {
        let list = self.labelled(name).await;
        let mut options = descendants(&list, "option").into_iter();
        let option = options.find(|option| name_of(option) == choice);
        let option = option.unwrap_or_else(|| panic!("“{name}” does not offer “{choice}”"));
        option
            .unchecked_into::<HtmlOptionElement>()
            .set_selected(true);
        announce(&list, "change");
    }

    /// Gives a file input a file, which is called `file.txt`.
    pub async fn give(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let file = browser::make_file("file.txt", bytes.as_ref());
        browser::pick_file(&*self.labelled(name).await, &file);
    }

    /// Drops a file on the element with this label.
    pub async fn drop_on(&self, name: &str, file: &File) {
        browser::drop_file(&*self.labelled(name).await, file);
    }

    /// Presses a button, and takes the file that comes of it.
    pub async fn download(&self, button: &str) -> Download {
        let coming = JsFuture::from(browser::next_download());
        self.press(button).await;
        let file = within(PATIENCE, coming).await.expect("a download");
        let file: File = file.unwrap().unchecked_into();
        let bytes = files::read(&file, usize::MAX).await.unwrap();
        Download {
            name: file.name(),
            text: String::from_utf8(bytes).unwrap(),
        }
    }

    /// Waits until this text is in sight.
    pub async fn sees(&self, text: &str) {
        let is_there = || self.text().contains(text).then_some(());
        self.wait_for(&format!("text “{text}”"), is_there).await;
    }

    /// Waits until an alert holds this text.
    pub async fn is_alerted(&self, text: &str) {
        let alert = || {
            let mut alerts = self.texts("[role=alert]").into_iter();
            alerts.find(|alert| alert.contains(text))
        };
        self.wait_for(&format!("alert “{text}”"), alert).await;
    }

    /// Waits until the field or output with this label holds exactly this.
    pub async fn shows(&self, name: &str, wanted: &str) {
        let matching = || {
            self.labelled_now(name)
                .filter(|one| contents(one) == wanted)
        };
        self.wait_for(&format!("“{name}” that is “{wanted}”"), matching)
            .await;
    }

    /// Waits until what has this label holds this among other text.
    pub async fn mentions(&self, name: &str, part: &str) {
        let matching = || {
            self.labelled_now(name)
                .filter(|one| contents(one).contains(part))
        };
        self.wait_for(&format!("“{name}” with “{part}”"), matching)
            .await;
    }
}
