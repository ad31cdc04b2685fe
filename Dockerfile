FROM python:3.11-slim AS build
WORKDIR /src
RUN python -m venv /opt/seird
COPY requirements.txt ./
RUN /opt/seird/bin/pip install --no-cache-dir --no-compile -r requirements.txt
COPY pyproject.toml README.md app.py ./
COPY assets assets
COPY callbacks callbacks
COPY data data
COPY layouts layouts
COPY seird_core seird_core
RUN /opt/seird/bin/pip install --no-cache-dir --no-deps . \
    && /opt/seird/bin/pip uninstall --yes setuptools pip

# Cut the libraries' tests, what only compilers and debuggers read, and what is for notebooks.
WORKDIR /opt/seird/lib/python3.11/site-packages
RUN find . -type d -name tests -prune -exec rm -r {} + \
    && find . -type f -regex '.*\.\(js\.map\|dev\.js\|pyx\|pxd\|a\)' -delete \
    && rm -rf /opt/seird/share plotly/labextension plotly/package_data/widgetbundle.js

# Compile the kernels. This also leaves bytecode for just the modules that a start imports.
ENV NUMBA_CACHE_DIR=/var/cache/seird
WORKDIR /opt/seird/lib/python3.11/site-packages/seird_core/_dashboard
RUN /opt/seird/bin/seird compile \
    && /opt/seird/bin/python -c \
    "import app, alembic.command, gunicorn.app.base, psycopg, scipy.optimize"

FROM python:3.11-slim
COPY --from=build /opt/seird /opt/seird
# The kernel cache is writable, since a different processor needs its own machine code.
COPY --from=build --chown=10001 /var/cache/seird /var/cache/seird
# Any user may make the store, because some platforms choose the user themselves.
RUN useradd --uid 10001 --no-create-home seird \
    && install -d -o 10001 -m 1777 /var/lib/seird
ENV PATH=/opt/seird/bin:$PATH \
    SEIRD_HOME=/var/lib/seird \
    NUMBA_CACHE_DIR=/var/cache/seird
USER 10001
WORKDIR /var/lib/seird
VOLUME /var/lib/seird
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.getenv('PORT') or 8050)); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["seird", "serve", "--host", "0.0.0.0"]
