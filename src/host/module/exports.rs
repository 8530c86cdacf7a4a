//! Keeps the entry point the library's only export.
//!
//! `redis-module` has link sections, whose boundary symbols an ELF linker would export. Not every
//! linker has an option against that, but all obey a reference that says "hidden".

macro_rules! hide {
    ($($section:literal)*) => {
        std::arch::global_asm!($(
            hide!(@ "__start_linkme_", $section),
            hide!(@ "__stop_linkme_", $section),
            hide!(@ "__start_linkm2_", $section),
            hide!(@ "__stop_linkm2_", $section),
        )*);
    };
    (@ $start:literal, $section:literal) => {
        concat!(".weak ", $start, $section, "_LIST\n.hidden ", $start, $section, "_LIST")
    };
}

hide!(
    "COMMANDS" "CONFIG_CHANGED_SERVER_EVENTS" "CRON_SERVER_EVENTS" "DEFRAG_END_FUNCTIONS"
    "DEFRAG_FUNCTIONS" "DEFRAG_START_FUNCTIONS" "FLUSH_SERVER_EVENTS" "INFO_COMMAND_HANDLER"
    "LOADING_SERVER_EVENTS" "MODULE_CHANGED_SERVER_EVENTS" "ROLE_CHANGED_SERVER_EVENTS"
);
