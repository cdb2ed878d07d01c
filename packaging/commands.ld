/* Groups the code that only a person's commands or a backtrace run. The kernel maps code 64 KiB at a time, so
   scattered among the rest it would all be resident in the service. */
SECTIONS {
    .text.commands : {
        *(.text.*v4l2_profile4tune* .text.*v4l2_profile..tune*)
        *(.text.*v4l2_profile6doctor* .text.*v4l2_profile..doctor*)
        *(.text.*v4l2_profile6import* .text.*v4l2_profile..import*)
        *(.text.*v4l2_profile8snapshot* .text.*v4l2_profile..snapshot*)
        *(.text.*ratatui* .text.*crossterm* .text.*kasuari* .text.*signal_hook* .text.*compact_str*)
        *(.text.*5image* .text.*image..* .text.*3png* .text.*png..* .text.*flate* .text.*miniz*)
        *(.text.*zune_* .text.*icy_sixel* .text.*quantette* .text.*base64*)
        *(.text.*clap_complete* .text.*clap_mangen* .text.*4roff* .text.*help_template*)
        *(.text.*gimli* .text.*addr2line* .text.*rustc_demangle* .text.*backtrace_rs*)
        *(.text.*clap_builder6output* .text.*clap_builder5error* .text.*clap_builder..error*)
        *(.text.*3cli4save* .text.*3cli4runs* .text.*3cli4json* .text.*3cli4show* .text.*3cli5*)
        *(.text.*3cli3set* .text.*3cli6* .text.*3cli7restore* .text.*3cli8* .text.*3cli4tune*)
        *(.text.*annotate_snippets* .text.*serde_json* .text.*toml_edit*)
        /* Only a list of more than 20 items is sorted with these. */
        *(.text.*slice4sort6stable* .text.*sort6shared5pivot* .text.*smallsort*_stable*)
    }
} INSERT AFTER .text;
