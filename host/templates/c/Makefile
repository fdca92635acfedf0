# To build for Windows from Linux: make OS=Windows_NT CC=x86_64-w64-mingw32-gcc
ifeq ($(OS),Windows_NT)
LIBRARY = kiban_plugin_@CRATE@.dll
else ifeq ($(shell uname -s),Darwin)
LIBRARY = libkiban_plugin_@CRATE@.dylib
else
LIBRARY = libkiban_plugin_@CRATE@.so
endif

CFLAGS ?= -O2 -std=c11 -Wall -Wextra

$(LIBRARY): plugin.c kiban.h
	$(CC) $(CFLAGS) -shared -fPIC -fvisibility=hidden -o $@ plugin.c $(LDFLAGS)

clean:
	rm -f $(LIBRARY)

.PHONY: clean
