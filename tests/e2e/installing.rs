//! The installed tree and the packages, made from the commands that the tests built.

use crate::support::{Sandbox, assert_has, plugin_library};

/// A sandbox with a folder `built` that looks like a release build.
fn with_build() -> Sandbox {
    let sandbox = Sandbox::new();
    let plugins = plugin_library("*");
    sandbox.ok(&format!("mkdir built; ln -s $(command -v cadconv cadconv-occt) {} built", plugins.display()));
    sandbox
}

const CONVERT: &str = "unset CADCONV_PLUGIN_PATH; tree/bin/g-stl -r 0.1 -o vise.stl tree/share/doc/cadconv/examples/vise.g vise";

#[test]
fn an_installed_tree_can_be_moved_and_removed() {
    let sandbox = with_build();
    let make = "make -s -C \"$SOURCE\" -o \"$PWD/built/cadconv\" BUILT=\"$PWD/built\"";
    sandbox.ok(&format!(
        "{make} install DESTDIR=\"$PWD/stage\" PREFIX=/opt/x; mv stage/opt/x tree; rm -r built"
    ));
    let listing = sandbox.ok(&format!("{CONVERT}; tree/bin/cadconv plugins")).stdout;
    assert_eq!(sandbox.parts("vise.stl").len(), 6);
    assert_has(&listing, &[&format!("tree/lib/cadconv/libcadconv_stl{}", std::env::consts::DLL_SUFFIX)]);
    assert!(!listing.contains("linked in"), "{listing}");
    for file in [
        "include/cadconv.h",
        "share/cadconv/cadconv.toml",
        "share/man/man1/g-stl.1",
        "share/man/man5/cadconv.toml.5",
        "share/man/man7/cadconv-plugins.7",
        "share/bash-completion/completions/g-stl",
        "share/zsh/site-functions/_stl-g",
        "share/fish/vendor_completions.d/cadconv.fish",
    ] {
        assert!(sandbox.exists(&format!("tree/{file}")), "{file}");
    }
    sandbox.write("tree/lib/cadconv/libcadconv_own.so", "");
    let left = sandbox.ok(&format!("{make} uninstall PREFIX=\"$PWD/tree\"; find tree ! -type d")).stdout;
    assert_eq!(left, "tree/lib/cadconv/libcadconv_own.so\n");
}
