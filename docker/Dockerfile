# From the project's root: docker build -f docker/Dockerfile -t sparqlp .

# The full image has the compiler that the SQLite addon needs when no prebuilt one fits.
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
# Installing also builds, which takes the development dependencies. They go afterwards.
RUN npm ci --include=dev \
    && npm prune --omit=dev --ignore-scripts \
    && rm -rf node_modules/.cache dist/bench dist/scripts

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/openapi.yaml /app/LICENSE /app/docker/health-check.js ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/config config
RUN chmod +x dist/src/cli/main.js \
    && ln -s /app/dist/src/cli/main.js /usr/local/bin/sparqlp \
    && install -d -o node -g node /data

# The image's `node` user, by number so that an orchestrator can tell that it is not root.
USER 1000:1000
WORKDIR /data
VOLUME /data
ENV NODE_ENV=production SPARQLP_STORE=/data/store SPARQLP_HOST=0.0.0.0 SPARQLP_PORT=7171
EXPOSE 7171
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s CMD ["node", "/app/health-check.js"]
ENTRYPOINT ["sparqlp"]
CMD ["serve"]
