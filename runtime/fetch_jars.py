"""Downloads jars with Ivy, which Spark ships, from where the user's Maven would.

Usage: fetch_jars.py JAVA SPARK_JARS FOLDER GROUP:ARTIFACT:VERSION...
Each jar lands in FOLDER/jars/GROUP/ARTIFACT/VERSION/.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import Request, urlopen
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

CENTRAL = "https://repo.maven.apache.org/maven2"


def maven_settings() -> Element:
    path = Path(os.environ.get("PENSTOCK_MAVEN_SETTINGS") or Path.home() / ".m2" / "settings.xml")
    try:
        return ElementTree.parse(path).getroot() if path.exists() else Element("settings")
    except ElementTree.ParseError as error:
        sys.exit(f"{path} is not well-formed XML: {error}")


def setting(element: Element, name: str) -> str:
    text = (element.findtext("{*}" + name) or "").strip().replace("${user.home}", str(Path.home()))
    return re.sub(r"\$\{env\.(\w+)\}", lambda found: os.environ.get(found[1], ""), text)


def mirror_of_central(settings: Element) -> Element | None:
    """As Maven chooses: a mirror that names `central` before one with a wildcard."""
    mirrors = [
        (mirror, {name.strip() for name in setting(mirror, "mirrorOf").split(",")})
        for mirror in settings.findall("{*}mirrors/{*}mirror")
    ]
    named = [mirror for mirror, names in mirrors if "central" in names]
    wild = [mirror for mirror, names in mirrors if names & {"*", "external:*"} and "!central" not in names]
    return next(iter(named + wild), None)


def proxy_properties(settings: Element) -> dict[str, str]:
    proxies = [proxy for proxy in settings.findall("{*}proxies/{*}proxy") if setting(proxy, "active") != "false"]
    if proxies:
        host, port, user, password, direct = (
            setting(proxies[0], name) for name in ("host", "port", "username", "password", "nonProxyHosts")
        )
    else:
        address = os.environ.get("https_proxy") or os.environ.get("HTTPS_PROXY") or ""
        url = urlsplit(address if "//" in address else f"//{address}")
        host, port = url.hostname or "", str(url.port or "")
        user, password = unquote(url.username or ""), unquote(url.password or "")
        names = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",")
        direct = "|".join(f"*{name.strip()}" for name in names if name.strip())
    values = {"proxyHost": host, "proxyPort": port, "proxyUser": user, "proxyPassword": password}
    properties = {f"{scheme}.{key}": value for scheme in ("http", "https") for key, value in values.items() if value}
    if direct:
        properties["http.nonProxyHosts"] = direct
    return {**properties, "jdk.http.auth.tunneling.disabledSchemes": ""} if host else {}


def realm_of(mirror: str) -> str:
    """Maven signs in to any realm. Ivy must be told which, so the mirror is asked."""
    try:
        urlopen(Request(mirror.rstrip("/") + "/", method="HEAD"), timeout=30).close()
    except OSError as error:
        challenge = error.headers.get("WWW-Authenticate", "") if isinstance(error, HTTPError) else ""
        return next(iter(re.findall(r'realm="([^"]*)"', challenge)), "")
    return ""


def ivy_settings(settings: Element, folder: Path) -> tuple[Element, str]:
    mirror = mirror_of_central(settings)
    url = CENTRAL if mirror is None else setting(mirror, "url")
    root = Element("ivysettings")
    SubElement(root, "settings", defaultResolver="all")
    SubElement(root, "caches", defaultCacheDir=str(folder / "cache"))
    for server in settings.findall("{*}servers/{*}server"):
        if mirror is not None and setting(server, "id") == setting(mirror, "id"):
            user, password = setting(server, "username"), setting(server, "password")
            host = urlsplit(url).hostname or ""
            SubElement(root, "credentials", host=host, realm=realm_of(url), username=user, passwd=password)
    chain = SubElement(SubElement(root, "resolvers"), "chain", name="all", returnFirst="true")
    local = Path(setting(settings, "localRepository") or Path.home() / ".m2" / "repository")
    for name, place in (("local", local.absolute().as_uri()), ("remote", url)):
        SubElement(chain, "ibiblio", name=name, root=place, m2compatible="true", usepoms="false")
    return root, url


def main(java: str, spark_jars: str, into: str, *coordinates: str) -> None:
    folder = Path(into)
    folder.chmod(0o700)  # The settings may hold passwords.
    settings = maven_settings()
    resolvers, url = ivy_settings(settings, folder)
    ElementTree.ElementTree(resolvers).write(folder / "settings.xml")
    module = Element("ivy-module", version="2.0")
    SubElement(module, "info", organisation="penstock", module="runtime")
    dependencies = SubElement(module, "dependencies")
    for jar in coordinates:
        group, artifact, version = jar.split(":")
        SubElement(dependencies, "dependency", org=group, name=artifact, rev=version)
    SubElement(dependencies, "conflict", manager="all")
    ElementTree.ElementTree(module).write(folder / "ivy.xml")
    # In a file, because a proxy's password on the command line would show in `ps`.
    options = (f"-D{key}={value}" for key, value in proxy_properties(settings).items())
    (folder / "options").write_text("\n".join('"' + re.sub(r'(["\\])', r"\\\1", each) + '"' for each in options))
    ivy = next(Path(spark_jars).glob("ivy-*.jar"))
    pattern = "jars/[organisation]/[module]/[revision]/[artifact]-[revision].[ext]"
    arguments = ["-settings", "settings.xml", "-ivy", "ivy.xml", "-retrieve", pattern, "-warn"]
    done = subprocess.run([java, "@options", "-jar", ivy, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        said = done.stdout + done.stderr
        missing = dict.fromkeys(":".join(jar) for jar in re.findall(r":: (\S+)#(\S+);([^\s:!]+)", said))
        causes = re.findall(r"(?:Server access error|SERVER ERROR|CLIENT ERROR|invalid sha1).*", said, re.IGNORECASE)
        host = urlsplit(url).hostname
        sys.exit("\n".join([f"{', '.join(missing or coordinates)} could not be had from {host}", *causes[:1]]))


if __name__ == "__main__":
    main(*sys.argv[1:])
