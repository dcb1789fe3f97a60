//! The folders of a source tree, from a Clean project file or a `nitrile.yml`.

use std::path::{Path, PathBuf};

use contractum_dialect::{
    Diagnostic, Diagnostics, File, FileKind, FileSystem, Sources, entry_in_any_case,
};
use yaml_rust2::{Yaml, YamlLoader};

use crate::error::ProjectError;

const EXTENSION: &str = "prj";
const NITRILE: &str = "nitrile.yml";

/// What a `.prj` file says. Folders that are not there are left out.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Project {
    main: Option<String>,
    /// That of the main module comes first.
    pub(crate) folders: Vec<PathBuf>,
}

pub(crate) fn is_project(path: &Path) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

impl Project {
    pub(crate) fn of(file: &File, system: &dyn FileSystem) -> Project {
        Project::read(file.text(), file.path().map_or(Path::new(""), folder_of), system)
    }

    fn read(text: &str, folder: &Path, system: &dyn FileSystem) -> Project {
        let (mut root, mut main, mut paths) = (folder.to_owned(), None, vec!["{Project}"]);
        let mut section = "";
        for line in text.lines() {
            match line.trim().split_once(':').map(|(key, value)| (section, key, value.trim())) {
                None if line.trim().ends_with("Module") || line.trim().ends_with("Modules") => {
                    section = line.trim();
                }
                // Each dot after the first is one folder up.
                Some(("", "ProjectRoot", dots)) => {
                    root.extend(dots.matches('.').skip(1).map(|_| ".."))
                }
                Some(("", "Path", path)) => paths.push(path),
                Some(("MainModule", "Name", name)) => _ = main.get_or_insert(name.to_owned()),
                Some(("MainModule", "Dir", path)) => paths.insert(0, path),
                _ => {}
            }
        }
        let mut folders = Vec::new();
        let found = paths.into_iter().filter_map(|path| located(path, &root, system));
        for own in found.chain([folder.to_owned()]) {
            folders.extend((!folders.contains(&own)).then_some(own));
        }
        Project { main, folders }
    }

    /// The main module of the project in `file`.
    pub(crate) fn open_main(&self, file: &File, sources: &mut Sources) -> Result<File, Diagnostic> {
        let name = self.main.as_ref().ok_or_else(|| ProjectError::NoMain.at(file.span(0..0)))?;
        let start = file.text().find("MainModule").unwrap_or(0);
        let place = file.span(start..start);
        let relative = format!("{}.icl", name.replace('.', "/"));
        let system = sources.system();
        let path =
            (self.folders.iter().find_map(|folder| in_any_case(folder, &relative, &**system)))
                .ok_or_else(|| ProjectError::MissingMain(relative).at(place))?;
        sources.open(&path).map_err(|error| ProjectError::Unreadable(path, error).at(place))
    }
}

/// `{Application}` is an installation of Clean, whose libraries are built in.
fn located(path: &str, root: &Path, system: &dyn FileSystem) -> Option<PathBuf> {
    match path.strip_prefix("{Project}") {
        Some(rest) => in_any_case(root, rest, system),
        None if path.starts_with('{') => None,
        None => Some(root.join(path.replace('*', "/"))).filter(|own| system.kind(own).is_some()),
    }
}

/// Follows a path as Windows would.
fn in_any_case(start: &Path, path: &str, system: &dyn FileSystem) -> Option<PathBuf> {
    let mut parts = path.split(['*', '\\', '/']).filter(|part| !["", "."].contains(part));
    parts.try_fold(start.to_owned(), |folder, part| {
        Some(folder.join(part))
            .filter(|exact| system.kind(exact).is_some())
            .or_else(|| entry_in_any_case(system, &folder, part))
    })
}

/// The folders of the project that a module belongs to: that of its name, or the only one beside it,
/// and those of the nearest `nitrile.yml` at or above it.
pub(crate) fn folders_around(
    module: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<PathBuf> {
    let (system, folder) = (sources.system().clone(), folder_of(module));
    let beside = system.entries(folder).into_iter().map(|name| folder.join(name));
    let projects: Vec<_> = beside.filter(|path| is_project(path)).collect();
    let chosen = projects.iter().find(|own| own.file_stem() == module.file_stem());
    let chosen = chosen.or(projects.first().filter(|_| projects.len() == 1));
    let file = chosen.and_then(|path| sources.open(path).ok());
    let mut folders = file.map_or(Vec::new(), |file| Project::of(&file, &*system).folders);

    let whole = system.canonical(&folder.join("."));
    let manifest = whole
        .ancestors()
        .map(|own| own.join(NITRILE))
        .find(|own| system.kind(own) == Some(FileKind::File));
    if let Some((path, file)) =
        manifest.and_then(|path| Some((path.clone(), sources.open(&path).ok()?)))
    {
        match YamlLoader::load_from_str(file.text()) {
            Ok(documents) => {
                folders.extend(package_folders(documents.first(), folder_of(&path), &*system))
            }
            Err(error) => {
                let at =
                    file.text().char_indices().nth(error.marker().index()).map_or(0, |pair| pair.0);
                diagnostics
                    .report(ProjectError::Manifest(error.info().to_owned()).at(file.span(at..at)));
            }
        }
    }
    folders
}

/// A package's sources, and the libraries that `nitrile fetch` has put beside them.
fn package_folders(manifest: Option<&Yaml>, root: &Path, system: &dyn FileSystem) -> Vec<PathBuf> {
    let listed = manifest
        .map(|own| &own["src"])
        .map_or(&[][..], |own| own.as_vec().map_or(std::slice::from_ref(own), Vec::as_slice));
    let within = |folder: PathBuf| {
        let mut names = system.entries(&folder);
        names.sort_unstable();
        names.into_iter().map(move |name| folder.join(name))
    };
    let packages =
        within(root.join("nitrile-packages")).flat_map(within).map(|own| own.join("lib"));
    let own = listed.iter().filter_map(Yaml::as_str).map(|name| root.join(name));
    own.chain(packages).filter(|folder| system.kind(folder).is_some()).collect()
}

#[cfg(test)]
mod tests {
    use contractum_dialect::MemoryFiles;

    use super::*;

    #[test]
    fn paths_are_read_as_windows_writes_them_and_an_installation_is_passed_over() {
        let files = MemoryFiles::new([("top/app/a.icl", ""), ("top/Lib/Deep/b.icl", "")]);
        let text = "Version: 1.4\r\nGlobal\r\n\tProjectRoot:\t..\r\n\tPaths\r\n\t\tPath:\t{Project}\\lib*deep\r\n\
                    \t\tPath:\t{Application}\\Libraries\\StdLib\r\n\t\tPath:\tC:\\Clean\r\n\
                    MainModule\r\n\tName:\ta\r\n\tDir:\t{Project}\\app\r\n\
                    OtherModules\r\n\tModule\r\n\t\tName:\tb\r\n\t\tDir:\t{Project}\\Lib\r\n";
        let project = Project::read(text, Path::new("top/app"), &files);
        let folders = ["top/app/../app", "top/app/..", "top/app/../Lib/Deep", "top/app"];
        assert_eq!(
            project,
            Project { main: Some("a".into()), folders: folders.map(PathBuf::from).into() }
        );
    }
}
