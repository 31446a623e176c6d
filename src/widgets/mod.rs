//! Controls that screens share.

mod acl_grid;
mod combobox;
mod controls;
mod dialog;
mod export;
mod icon;
mod marks;
mod menu;
mod names;
mod notice;
mod pickers;
mod task;
mod toast;
mod virtual_list;

pub use acl_grid::{AclGrid, CellEdit};
pub use combobox::{Choice, Combobox};
pub use controls::{Button, Check, Empty, SearchBox, Tabs};
pub use dialog::Dialog;
pub use export::{ExportButton, save_csv};
pub use icon::{Glyph, Icon, Logo};
pub use marks::{counts, effect_mark, held, shift};
pub use menu::{Menu, MenuItem};
pub use names::{
    ElementLink, PrincipalLink, element_label, element_name, element_path, kind_name, principal_label, principal_name,
};
pub use notice::{Notice, ProblemNotice, Tone, quoted, sentence};
pub use pickers::{Among, ElementPicker, PrincipalPicker, element_choices, principal_choices};
pub use task::Task;
pub use toast::{ToastStack, Toasts};
pub use virtual_list::{Row, VirtualList};
