//! The file manager's side of X11's drag-and-drop protocol, which xdotool lacks.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt as _, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::harness::Viewer;

const VERSION: u32 = 5;
const NOW: u32 = x11rb::CURRENT_TIME;

pub fn drop_file(viewer: &Viewer<'_>, path: &Path) {
    let x11 = &viewer.desk.x11;
    let atom = |name: &str| {
        let request = x11.intern_atom(false, name.as_bytes()).unwrap();
        request.reply().unwrap().atom
    };
    let send = |event: [u8; 32]| {
        let request = x11.send_event(false, viewer.window, EventMask::NO_EVENT, event);
        request.unwrap().check().unwrap();
    };
    let tell = |kind: &str, data: [u32; 5]| {
        send(ClientMessageEvent::new(32, viewer.window, atom(kind), data).into());
    };

    let (source, root) = (x11.generate_id().unwrap(), x11.setup().roots[0].root);
    let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
    (x11.create_window(0, source, root, 0, 0, 1, 1, 0, class, 0, &plain)).unwrap();
    (x11.set_selection_owner(source, atom("XdndSelection"), NOW)).unwrap();
    tell(
        "XdndEnter",
        [source, VERSION << 24, atom("text/uri-list"), 0, 0],
    );
    tell("XdndPosition", [source, 0, 0, NOW, atom("XdndActionCopy")]);

    let asked = loop {
        if let Event::SelectionRequest(asked) = x11.wait_for_event().unwrap() {
            break asked;
        }
    };
    let (window, property, target) = (asked.requestor, asked.property, asked.target);
    let list = format!("file://{}\r\n", path.display());
    (x11.change_property8(PropMode::REPLACE, window, property, target, list.as_bytes())).unwrap();
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time: asked.time,
        requestor: window,
        selection: asked.selection,
        target,
        property,
    };
    send(answer.into());
    tell("XdndDrop", [source, 0, NOW, 0, 0]);
}
