{{- /* Rules that involve several values, and therefore need a better message than the schema could give. */}}
{{- $data := .Values.data }}
{{- if not (or $data.claim $data.size $data.bucket) }}
{{- fail "The nodes have no storage. Set data.claim to an existing claim, data.size for a new one, or data.bucket." }}
{{- end }}
{{- if and $data.claim $data.size }}
{{- fail "data.claim names an existing claim and data.size asks for a new one. Set only one of them." }}
{{- end }}
{{- if and (gt (int .Values.coordinators.replicas) 1) (eq .Values.journal.type "sqlite") }}
{{- fail "Several coordinators cannot share an SQLite journal. Set journal.type to postgres or external." }}
{{- end }}
{{- if gt (int .Values.scaling.minWorkers) (int .Values.scaling.maxWorkers) }}
{{- fail "scaling.minWorkers is greater than scaling.maxWorkers." }}
{{- end }}
{{- if and .Release.IsUpgrade (lookup "apps/v1" "StatefulSet" .Release.Namespace "coordinator") }}
{{- $installed := (lookup "apps/v1" "StatefulSet" .Release.Namespace "coordinator").metadata.annotations }}
{{- $layout := printf "%d/%s" (int .Values.coordinators.replicas) .Values.journal.type }}
{{- if ne (get $installed "dticluster/layout") $layout }}
{{- fail "coordinators.replicas and journal.type cannot change in an upgrade, because old and new coordinators would disagree about the jobs. Repeat the installed values, or run `helm uninstall`, which leaves the data, and install again." }}
{{- end }}
{{- end }}
