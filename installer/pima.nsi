; A per-user installer. build.py defines VERSION, FOUR_NUMBERS, PROGRAM and OUTPUT.
; It writes and removes only its own folders and shortcuts, and knows nothing of the office.
; Unattended: /S, and /LOGON to start Pima at log-on.

Target amd64-unicode
RequestExecutionLevel user
SetCompressor /SOLID lzma
ManifestDPIAware true

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh

!define REGISTERED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Pima"
!define WINDOWLESS "$INSTDIR\runtime\pythonw.exe"
!define ICON "$INSTDIR\runtime\pima.ico"

Name "Pima"
BrandingText "Pima ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Pima"
InstallDirRegKey HKCU "${REGISTERED}" "InstallLocation"

VIProductVersion "${FOUR_NUMBERS}"
VIAddVersionKey "ProductName" "Pima"
VIAddVersionKey "FileDescription" "Pima's installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "MIT licence"

!define MUI_ICON "${PROGRAM}/runtime/pima.ico"
!define MUI_UNICON "${PROGRAM}/runtime/pima.ico"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_COMPONENTSPAGE_TEXT_TOP "Pima is installed for you alone. It needs no administrator and no internet. Any jobs that you have stay as they are."
!define MUI_FINISHPAGE_TEXT "Open Pima from the Start menu. It shows a page in your browser, and keeps your jobs in the folder Pima in your home folder."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open Pima now"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenPage
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your jobs, reports and archive stay where they are."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing.
!macro WaitUntilStopped program
  ${DoWhile} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Pima is running. Open it from the Start menu, press Quit on its page, and then press Retry here." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Abort "Pima is running, so nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro RemoveProgram
  !insertmacro WaitUntilStopped "${WINDOWLESS}"
  !insertmacro WaitUntilStopped "$INSTDIR\runtime\python.exe"
  ; Only where the folder is seen to be ours.
  ${If} ${FileExists} "${ICON}"
    RMDir /r "$INSTDIR\licences"
    RMDir /r "$INSTDIR\runtime"
    Delete "$INSTDIR\pima.cmd"
    Delete "$INSTDIR\Start Pima.cmd"
  ${EndIf}
  Delete "$SMPROGRAMS\Pima.lnk"
  Delete "$SMPROGRAMS\Pima command prompt.lnk"
  Delete "$SMSTARTUP\Pima.lnk"
!macroend

Section "Pima"
  SectionIn RO
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${PROGRAM}/*"
  WriteUninstaller "$INSTDIR\Uninstall Pima.exe"

  ; The shortcuts start in this folder. In the program's own, a browser opened from it would keep that from being removed.
  SetOutPath "$PROFILE"
  CreateShortcut "$SMPROGRAMS\Pima.lnk" "${WINDOWLESS}" "-m pima serve" "${ICON}"
  CreateShortcut "$SMPROGRAMS\Pima command prompt.lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%"' "${ICON}"

  WriteRegStr HKCU "${REGISTERED}" "DisplayName" "Pima"
  WriteRegStr HKCU "${REGISTERED}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${REGISTERED}" "DisplayIcon" "${ICON}"
  WriteRegStr HKCU "${REGISTERED}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${REGISTERED}" "UninstallString" '"$INSTDIR\Uninstall Pima.exe"'
  WriteRegDWORD HKCU "${REGISTERED}" "NoModify" 1
  WriteRegDWORD HKCU "${REGISTERED}" "NoRepair" 1
SectionEnd

; The page, unopened, and not pima watch: it watches just the same, and has a Quit button.
Section /o "Watch the inbox whenever I log on" AtLogOn
  CreateShortcut "$SMSTARTUP\Pima.lnk" "${WINDOWLESS}" "-m pima serve --no-browser" "${ICON}"
SectionEnd

Function .onInit
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/LOGON" $1
  ${IfNot} ${Errors}
  ${OrIf} ${FileExists} "$SMSTARTUP\Pima.lnk"
    !insertmacro SelectSection ${AtLogOn}
  ${EndIf}
FunctionEnd

Function OpenPage
  Exec '"${WINDOWLESS}" -m pima serve'
FunctionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\Uninstall Pima.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${REGISTERED}"
SectionEnd
