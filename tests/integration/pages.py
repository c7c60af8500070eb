"""Headless browsers that cannot reach the network, and a page to drive as a user would."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver.chrome.service import Service as ChromeService
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.firefox.service import Service as FirefoxService
from selenium.webdriver.support.wait import WebDriverWait

VOROFIT = os.environ.get("VOROFIT", Path(__file__).parents[2] / "build" / "vorofit")
VIEWPORT = (1300, 800)
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-proxy-server"
)
OFFLINE = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


def run(*arguments):
    subprocess.run([VOROFIT, "-q", *arguments], check=True, timeout=300)


def chromium(folder):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser")
    no_hosts = "--host-resolver-rules=MAP * ~NOTFOUND"
    for flag in [*QUIET.split(), no_hosts, f"--user-data-dir={folder}"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=ChromeService(shutil.which("chromedriver")), options=options)


def firefox(folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox")
    options.add_argument("--headless")
    for name, value in OFFLINE.items():
        options.set_preference(name, value)
    driver = os.environ.get("GECKODRIVER") or shutil.which("geckodriver")
    assert driver, "geckodriver is not on PATH, and GECKODRIVER does not name it"
    environment = {**os.environ, "HOME": str(folder), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    service = FirefoxService(driver, log_path=str(folder / "driver.log"), env=environment)
    return webdriver.Firefox(service=service, options=options)


def start(name, folder):
    browser = {"chromium": chromium, "firefox": firefox}[name](folder)
    browser.set_window_size(*VIEWPORT)
    inner = browser.execute_script("return [innerWidth, innerHeight]")
    browser.set_window_size(*(2 * wanted - got for wanted, got in zip(VIEWPORT, inner)))
    return browser


class Page:
    def __init__(self, browser, path, size=None):
        """A window cannot be as narrow as a phone, so with a size the page is in a frame."""
        self.browser = browser
        if size:
            style = f"position: fixed; inset: 0; border: 0; width: {size[0]}px; height: {size[1]}px"
            frame = f'<!DOCTYPE html><iframe src="{path.name}" style="{style}"></iframe>'
            path = path.with_name("frame.html")
            path.write_text(frame)
        browser.get(path.as_uri())
        if size:
            browser.switch_to.frame(0)
        browser.execute_script("onerror = (text) => (document.body.dataset.error = text)")
        self.settle()

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def find_all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def wait(self, condition):
        WebDriverWait(self.browser, 120, 0.05).until(lambda _: condition())

    def settle(self):
        canvas, body = self.find("#map"), self.find("body")
        self.wait(
            lambda: canvas.get_attribute("aria-busy") == "false" or body.get_attribute("data-error")
        )
        assert not body.get_attribute("data-error")
        if self.browser.name != "firefox":  # which keeps its log to itself
            assert not [x for x in self.browser.get_log("browser") if x["level"] == "SEVERE"]

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.browser.execute_script(script, selector)

    def pairs(self, selector):
        texts = self.texts(f"{selector} :is(dt, dd)")
        return dict(zip(texts[::2], texts[1::2]))

    def hover(self, x, y):
        """The map's coordinates at a pixel, and what the page shows of the nearest site."""
        actions = ActionBuilder(self.browser, duration=0)
        actions.pointer_action.move_to_location(x, y)
        actions.perform()
        return self.place(), self.pairs("#tip")

    def place(self):
        return np.array(self.find("#place").text.replace(",", "").split(), dtype=float)

    def pixels_of(self, places):
        (low, _), (high, _) = self.hover(600, 350), self.hover(900, 450)
        at = (600, 350) + (np.array(places) - low) / (high - low) * (300, 100)
        return at.round().astype(int).tolist()

    def click(self, x, y):
        actions = ActionBuilder(self.browser, duration=0)
        actions.pointer_action.move_to_location(x, y).click()
        actions.perform()

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()
        self.settle()

    def touch(self, first, *places):
        actions = ActionBuilder(self.browser, PointerInput("touch", "finger"), duration=0)
        actions.pointer_action.move_to_location(*first).pointer_down()
        for place in places:
            actions.pointer_action.move_to_location(*place)
        actions.pointer_action.pointer_up()
        actions.perform()

    def drag(self, start, end):
        actions = ActionBuilder(self.browser, duration=0)
        pointer = actions.pointer_action
        pointer.move_to_location(*start).pointer_down().move_to_location(*end).pointer_up()
        actions.perform()
        self.settle()

    def scroll(self, x, y, amount):
        origin = ScrollOrigin.from_viewport(x, y)
        webdriver.ActionChains(self.browser).scroll_from_origin(origin, 0, amount).perform()
        self.settle()

    def toggle(self, layer):
        self.find(f"input[name={layer}]").click()
        self.settle()

    def picture(self):
        return self.browser.execute_script("return arguments[0].toDataURL()", self.find("#map"))

    def colours(self, pixels):
        script = """const [pixels, done] = arguments, map = document.getElementById("map");
            const at = ([x, y]) => [...map.getContext("2d").getImageData(x, y, 1, 1).data];
            requestAnimationFrame(() => done(pixels.map(at)));"""
        return np.array(self.browser.execute_async_script(script, pixels))

    def colour(self, x, y):
        return self.colours([[x, y]])[0]

    def is_on_top(self, selector):
        script = """const [e] = arguments, { left, top, right, bottom } = e.getBoundingClientRect();
            return [left + 6, right - 6].every((x) =>
              [top + 6, bottom - 6].every((y) => e.contains(document.elementFromPoint(x, y))));"""
        return self.browser.execute_script(script, self.find(selector))

    def in_view(self):
        return int(self.find("#in-view").text.split()[0].replace(",", ""))

    def keep_picture(self, name):
        """For the manual, if VOROFIT_PICTURES names a folder."""
        if os.environ.get("VOROFIT_PICTURES") and self.browser.name != "firefox":
            self.browser.save_screenshot(f"{os.environ['VOROFIT_PICTURES']}/{name}.png")
