#!/bin/sh
# Run $CHROMIUM without the pages that it loads for each window's own interface, such as the address
# bar's popup. They are never shown, and they double the CPU time of a new browser context.
#
# Chromium reads only the last --disable-features, so this extends Playwright's instead of adding one.
unused=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PreloadTopChromeWebUI
for argument; do
  shift
  case $argument in --disable-features=*) argument="$argument,$unused" ;; esac
  set -- "$@" "$argument"
done
exec "$CHROMIUM" "$@"
