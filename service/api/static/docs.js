// Starts Swagger UI. Its requests ride on the browser's session, so they carry the CSRF token.
const main = document.getElementById("api");

SwaggerUIBundle({
  domNode: main,
  url: main.dataset.document,
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = main.dataset.csrf;
    return request;
  },
});
