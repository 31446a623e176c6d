//! Controls that screens share.

mod acl_grid;
mod ask_button;
mod cell_ends;
mod combobox;
mod controls;
mod dialog;
mod empty;
mod export;
mod icon;
mod later;
mod listbox;
mod marks;
mod meaning;
mod menu;
mod names;
mod notice;
mod pager;
mod pickers;
mod roll;
mod shelf;
mod sought;
mod stage_form;
mod tabs;
mod ticks;
mod toast;
mod until;
mod virtual_list;

pub use acl_grid::{AclGrid, CellEdit};
pub use ask_button::AskButton;
pub use cell_ends::CellEnds;
pub use combobox::{Choice, Combobox, confirm_choices};
pub use controls::{Button, Check, SearchBox, Segment, TickAll};
pub use dialog::{Cancel, Dialog};
pub use empty::{Empty, Unmanaged};
pub use export::ExportButton;
pub use icon::{Glyph, Icon, Logo};
pub use later::{Later, Working};
pub use listbox::Listbox;
pub use marks::{Badge, counts, effect_mark, ending_mark, held, shift};
pub use meaning::Meaning;
pub use menu::{Menu, MenuItem};
pub use names::{ElementLink, PrincipalLink, by_name, element_label, kind_name, principal_label, principal_name};
pub use notice::{Notice, ProblemNotice, Tone, quoted};
pub use pager::Pager;
pub use pickers::{
    Among, ElementPicker, ElementSet, PrincipalPicker, ViewAsPicker, element_choices, principal_choices,
};
pub use roll::{Roll, some_of};
pub use sought::Sought;
pub use stage_form::StageForm;
pub use tabs::Tabs;
pub use ticks::Ticks;
pub use toast::ToastStack;
pub use until::{ChosenEnd, UntilField, ends_chip, until_chip};
pub use virtual_list::{Row, VirtualList, cursor_on, position};
